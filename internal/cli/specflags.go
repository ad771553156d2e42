package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/report"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// specFlags are the argument and flags of a command that takes a SPEC.
type specFlags struct {
	overrides []string
	dataFile  string
	// bands asks a run for so many points of its uncertainty.
	bands  bool
	points int

	app     *app
	command *cobra.Command
}

// addSpecFlags makes the command take one SPEC, and --set.
func (a *app) addSpecFlags(command *cobra.Command) *specFlags {
	f := &specFlags{app: a, command: command}
	command.Flags().StringArrayVar(&f.overrides, "set", nil,
		"override a parameter or setting with `KEY=VALUE`, as in beta=0.95 or grid.debt=401 (repeatable)")
	command.Args = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one SPEC, a preset's name, a TOML file or a finished run, and was given %d arguments", command.Name(), len(args))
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

// withBands adds --points and, unless the command always has bands, --bands.
func (f *specFlags) withBands(command *cobra.Command, always bool) *specFlags {
	if f.bands = always; !always {
		command.Flags().BoolVar(&f.bands, "bands", false, "add bands from the uncertainty of the run that is given as SPEC")
	}
	command.Flags().IntVar(&f.points, "points", bands.DefaultPoints, "compute the bands at `N` values of the parameters")
	return f
}

// mostPoints keeps a spec with its uncertainty under the limit on its size.
const mostPoints = 1000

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
	points := 0
	switch {
	case f.points < 0 || f.points > mostPoints:
		return nil, badInput(fmt.Errorf("--points must be from 0 to %d, not %d", mostPoints, f.points))
	case f.bands:
		points = f.points
	case f.command.Flags().Changed("points"):
		return nil, badInput(errors.New("--points needs --bands"))
	}
	s, warnings, err := report.LoadSpec(nameOrPath, overrides, points)
	if err != nil {
		return nil, err
	}
	f.app.diagnose(warnings...)
	if f.command.Name() != "estimate" && report.HoldsStartingValues(nameOrPath) {
		f.app.diagnose(model.Warning{Code: "starting_values", Message: fmt.Sprintf(
			"%s has the starting values of that run, not its estimates. For those, give %s as the SPEC.", nameOrPath, filepath.Dir(nameOrPath))})
	}
	return s, f.checkBands(s)
}

// checkBands refuses to give no bands to a user who has asked for them.
func (f *specFlags) checkBands(s *spec.Spec) error {
	u, asked := s.Uncertainty, f.command.Flags().Changed("bands") || f.command.Flags().Changed("points")
	switch fewest := estimation.FewestDraws(u.Level); {
	case !f.bands:
		s.Uncertainty = spec.Uncertainty{}
	case asked && f.points > 0 && u.Len() == 0:
		return badInput(errors.New("bands need a run whose estimate has a confidence set or standard errors, or an [uncertainty] table in the spec"))
	case u.Method == spec.Draws && u.Len() > 0 && u.Len() < fewest:
		return badInput(fmt.Errorf("a band at level %v needs %d draws, and there are %d: raise --points", u.Level, fewest, u.Len()))
	}
	return nil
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
