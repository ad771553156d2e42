package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, resumeCommand) }

func resumeCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:     "resume DIR",
		GroupID: groupRuns,
		Short:   "Continue a run that stopped, or extend one that finished",
		Long: "Continue the run in DIR. The evaluations in its journal are not repeated, and the result is the one\n" +
			"that an unbroken run would have given. Flags about machines, such as --listen, are not remembered.",
		Example: "  sovsmm resume runs/argentina-1\n  sovsmm resume runs/argentina-1 --extend 5000",
		Args:    oneDirectory,
	}
	machines := addMachineFlags(command)
	extension := command.Flags().Int("extend", 0, "give an estimate's search `N` more evaluations")

	command.RunE = func(command *cobra.Command, args []string) error {
		if _, err := machines.options(); err != nil {
			return badInput(err)
		}
		dir, err := rundir.Open(args[0])
		if err != nil {
			return badInput(err)
		}
		defer closeRun(dir)
		m := dir.Manifest
		if !isPooled(command, m.Command) {
			return badInput(fmt.Errorf("%s names the command %q, which this sovsmm cannot resume", dir.File(rundir.ManifestFile), m.Command))
		}
		if _, err := checkRun(dir); err != nil {
			return err
		}
		if command.Flags().Changed("extend") {
			if err := extend(dir, *extension); err != nil {
				return err
			}
		}
		if machines.listen == "" && dir.AwaitsWorkers() {
			a.log.Warn("this run had other workers, and they can rejoin only if it is resumed with --listen")
		}
		line := slices.Concat([]string{m.Command}, m.Flags, []string{"--"})
		if m.Inputs != "" {
			line = append(line, dir.File(rundir.SpecFile))
		}
		return a.delegate(command, delegation{dir: dir, machines: machines}, append(line, m.Arguments...))
	}
	return command
}

func oneDirectory(command *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s takes one run directory, and was given %d arguments", command.Name(), len(args))
	}
	return nil
}

func isPooled(sibling *cobra.Command, name string) bool {
	return slices.ContainsFunc(sibling.Root().Commands(), func(c *cobra.Command) bool {
		return c.Name() == name && c.Annotations[pooled] != ""
	})
}

// extend adds to the budget in the saved spec, and keeps the result of the budget so far.
func extend(dir *rundir.Dir, evaluations int) error {
	switch {
	case dir.Manifest.Command != "estimate":
		return badInput(fmt.Errorf("--extend is for a run of estimate, and %s is a run of %s", dir.Path, dir.Manifest.Command))
	case evaluations < 1:
		return badInput(fmt.Errorf("--extend must be at least 1, not %d", evaluations))
	}
	if err := dir.CheckInputs(); err != nil {
		return badInput(err)
	}
	s, err := spec.Load(dir.File(rundir.SpecFile), nil)
	if err != nil {
		return err
	}
	s.Search.Extensions = append(s.Search.Extensions, evaluations)
	if _, err := s.With(); err != nil {
		return err
	}
	text, err := s.Encode()
	if err != nil {
		return err
	}
	earlier := fmt.Sprintf("result-before-extension-%d.json", len(s.Search.Extensions))
	if err := os.Rename(dir.File(rundir.ResultFile), dir.File(earlier)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return dir.ReplaceInput(rundir.SpecFile, text)
}
