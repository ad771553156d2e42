// Package cli is the command line: flags and printing only.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/screen"
	"github.com/sovsmm/sovsmm/internal/spare"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// version is set by the Makefile.
var version string

// Version returns the program's version.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" && info.Main.Version != "(devel)" && info.Main.Version != "" {
		return info.Main.Version
	} else if version == "" {
		return "devel"
	}
	return version
}

// The exit statuses.
const (
	exitDone = iota
	exitFailed
	exitBadInput
)

// The groups in which help lists the commands.
const (
	groupEstimate = "estimate"
	groupExplore  = "explore"
	groupRuns     = "runs"
	groupStart    = "start"
)

// commands is filled by each command's file.
var commands []func(*app) *cobra.Command

// An app is what every command shares.
type app struct {
	stdout, stderr io.Writer
	log            hclog.Logger
	// json is whether standard output takes one JSON object in place of text.
	json bool
	// started is whether the arguments were accepted. An error before that is bad usage.
	started bool
	// warnings are those that the command has given so far.
	warnings []model.Warning
}

// Main runs the command line, and returns the exit status. The first interrupt ends the command in
// good order, and the second ends the process.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	return Run(ctx, os.Args[1:], os.Stdout, os.Stderr)
}

// Run runs one command, and returns the exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	defer spare.Keep()()
	a := &app{stdout: stdout, stderr: stderr}
	root := a.rootCommand()
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	if err == nil || errors.Is(err, errShown) {
		return exitDone
	}
	fmt.Fprintf(screen.Fitted(stderr), "sovsmm: %v\n", err)
	switch {
	case !a.started:
		fmt.Fprintf(stderr, "See '%s --help'.\n", command.CommandPath())
		return exitBadInput
	case isBadInput(err):
		return exitBadInput
	}
	return exitFailed
}

func (a *app) rootCommand() *cobra.Command {
	var level string
	root := &cobra.Command{
		Use:   "sovsmm",
		Short: "Estimate sovereign-default models by the simulated method of moments",
		Long: "sovsmm estimates sovereign-default models by the simulated method of moments.\n\n" +
			"SPEC is a preset's name (see 'sovsmm presets'), a TOML file (see 'sovsmm init'), or the\n" +
			"directory of a finished estimate, which stands for its spec at the estimates.\n" +
			"The exit status is 0 when done, 1 on failure, and 2 for bad usage or input.",
		Example:       "  sovsmm estimate argentina",
		Version:       Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			if hclog.LevelFromString(level) == hclog.NoLevel {
				return fmt.Errorf("--log-level must be debug, info, warn, error or off, not %q", level)
			}
			if err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups()); err != nil {
				return err
			}
			a.log = hclog.New(&hclog.LoggerOptions{Output: screen.Fitted(a.stderr), Level: hclog.LevelFromString(level), TimeFormat: "15:04:05"})
			a.started = true
			return nil
		},
	}
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	help := root.HelpFunc()
	root.SetHelpFunc(func(command *cobra.Command, args []string) {
		var text strings.Builder
		command.SetOut(&text)
		help(command, args)
		fmt.Fprint(screen.Fitted(a.stdout), text.String())
	})
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print one JSON object on standard output")
	root.PersistentFlags().StringVar(&level, "log-level", "info", "log at this `LEVEL`: debug, info, warn, error or off")
	root.AddGroup(
		&cobra.Group{ID: groupStart, Title: "Start:"},
		&cobra.Group{ID: groupEstimate, Title: "Estimate:"},
		&cobra.Group{ID: groupExplore, Title: "Explore a model:"},
		&cobra.Group{ID: groupRuns, Title: "Runs and clusters:"},
	)
	for _, command := range commands {
		root.AddCommand(command(a))
	}
	addCompletion(root)
	return root
}

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks an error as the user's to correct, for the exit status. It passes nil through.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

func isBadInput(err error) bool {
	return errors.As(err, new(inputError)) || errors.As(err, new(*spec.Error)) || errors.As(err, new(*model.SettingError))
}
