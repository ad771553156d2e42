package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/spec"
)

// specFlags are the argument and flags of a command that takes a SPEC.
type specFlags struct {
	overrides []string
	dataFile  string
}

// addSpecFlags makes the command take one SPEC, and --set.
func addSpecFlags(command *cobra.Command) *specFlags {
	f := &specFlags{}
	command.Flags().StringArrayVar(&f.overrides, "set", nil,
		"override a parameter or setting with `KEY=VALUE`, as in beta=0.95 or grid.debt=401 (repeatable)")
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one SPEC, a preset's name or a TOML file, and was given %d arguments", command.Name(), len(args))
		}
		return nil
	}
	command.ValidArgsFunction = cobra.FixedCompletions(spec.Presets(), cobra.ShellCompDirectiveDefault)
	return f
}

// withData adds --data.
func (f *specFlags) withData(command *cobra.Command) *specFlags {
	command.Flags().Var((*fileName)(&f.dataFile), "data", "read the series from this `FILE`")
	return f
}

// A fileName is a flag that refuses to be empty, as it is when a shell's variable is unset.
type fileName string

func (n *fileName) String() string { return string(*n) }
func (*fileName) Type() string     { return "string" }

func (n *fileName) Set(name string) error {
	if *n = fileName(name); name == "" {
		return errors.New("the file's name is empty")
	}
	return nil
}

func (f *specFlags) load(nameOrPath string) (*spec.Spec, error) {
	overrides, err := f.all()
	if err != nil {
		return nil, err
	}
	return spec.Load(nameOrPath, overrides)
}

// all returns the overrides, with the one that --data stands for.
func (f *specFlags) all() ([]string, error) {
	overrides := slices.Clone(f.overrides)
	if f.dataFile != "" {
		// A path in a spec is relative to the spec, and this one is relative to the working directory.
		path, err := filepath.Abs(f.dataFile)
		if err != nil {
			return nil, err
		}
		setting, err := toml.Marshal(struct {
			File string `toml:"file"`
		}{path})
		if err != nil {
			return nil, err
		}
		overrides = append(overrides, "data."+string(setting))
	}
	return overrides, nil
}
