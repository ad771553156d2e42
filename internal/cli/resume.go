package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/internal/report"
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
		if err := dir.CheckInputs(); err != nil {
			return badInput(err)
		}
		undo := func() error { return nil }
		if command.Flags().Changed("extend") {
			if undo, err = a.extend(dir, *extension); err != nil {
				return err
			}
		} else if finishedByAnother(dir) {
			return showSaved(command, dir)
		}
		if machines.listen == "" && dir.AwaitsWorkers() {
			a.log.Warn("this run had other workers, and they can rejoin only if it is resumed with --listen")
		}
		line := slices.Insert(commandLine(dir), 1+len(m.Flags), "--")
		if err = a.delegate(command, delegation{dir: dir, machines: machines}, line); errors.Is(err, coordinator.ErrModelChanged) {
			err = errors.Join(err, undo())
		}
		return err
	}
	return command
}

// commandLine returns the arguments that do a run's job, on the run's own copy of the spec.
func commandLine(dir *rundir.Dir) []string {
	m := dir.Manifest
	line := append([]string{m.Command}, m.Flags...)
	if m.Inputs != "" {
		line = append(line, dir.File(rundir.SpecFile))
	}
	return append(line, m.Arguments...)
}

// finishedByAnother reports whether the run has a result that this program might not compute in the same way.
func finishedByAnother(dir *rundir.Dir) bool {
	return dir.Finished() && dir.Manifest.ResultBuild.Executable != thisBuild().Executable
}

// errShown ends a command, with success, whose saved result has been shown in place of its work.
var errShown = errors.New("the saved result was shown")

// showSaved prints a finished run's result as it was saved.
func showSaved(command *cobra.Command, dir *rundir.Dir) error {
	m, out := dir.Manifest, command.OutOrStdout()
	path := dir.File(m.Result())
	runner.NewLogger(command.ErrOrStderr(), logLevel(command)).Info(
		"another build of sovsmm finished this run, so its result is shown as saved; to compute it with this one, move "+path+" away and resume",
		"version", cmp.Or(m.ResultBuild.Version, m.Build.Version))
	if err := dir.DismissWorkers(); err != nil {
		return err
	}
	switch {
	case command.Flag("json").Value.String() == "true":
		saved, err := os.ReadFile(path)
		if err == nil {
			_, err = out.Write(saved)
		}
		return err
	case m.Result() != rundir.ResultFile:
		_, err := fmt.Fprintf(out, "The run has finished. Its result is %s, which --json prints.\n", path)
		return err
	}
	run, err := report.Load(dir.Path)
	if err != nil {
		return badInput(err)
	}
	return report.Terminal(out, run.Result)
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
func (a *app) extend(dir *rundir.Dir, evaluations int) (undo func() error, err error) {
	switch {
	case dir.Manifest.Command != "estimate":
		return nil, badInput(fmt.Errorf("--extend is for a run of estimate, and %s is a run of %s", dir.Path, dir.Manifest.Command))
	case evaluations < 1:
		return nil, badInput(fmt.Errorf("--extend must be at least 1, not %d", evaluations))
	}
	s, err := spec.Load(dir.File(rundir.SpecFile), nil)
	if err != nil {
		return nil, err
	}
	s.Search.Extensions = append(s.Search.Extensions, evaluations)
	if _, err := s.With(); err != nil {
		return nil, err
	}
	text, err := s.Encode()
	if err != nil {
		return nil, err
	}
	earlier := fmt.Sprintf("result-before-extension-%d.json", len(s.Search.Extensions))
	if finishedByAnother(dir) {
		a.log.Warn("another build of sovsmm finished this run, so the extension is a new result: this version's search and inference start "+
			"from the beginning, with the larger budget", "earlier_result", dir.File(earlier))
	} else if dir.Finished() {
		a.log.Info("the extension gives a new result", "earlier_result", dir.File(earlier))
	}
	return dir.Extend(text, earlier)
}
