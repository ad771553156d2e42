package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/worker"
)

func init() { commands = append(commands, workerCommand) }

func workerCommand(a *app) *cobra.Command {
	var (
		config worker.Config
		path   string
	)
	command := &cobra.Command{
		Use:     "worker --join FILE",
		GroupID: groupRuns,
		Short:   "Evaluate for a coordinator",
		Long: "Evaluate for the coordinator that writes FILE, the join.json in its run directory.\n\n" +
			"A worker may start before its coordinator. It reconnects if the connection breaks, and exits when the run ends.",
		Example: "  sovsmm estimate argentina --out run --listen :0\n  sovsmm worker --join run/join.json",
		Args:    cobra.NoArgs,
	}
	flags := command.Flags()
	flags.StringVar(&path, "join", "", "the run's join `FILE`")
	flags.IntVar(&config.Slots, "workers", 0, "run `N` evaluations at a time (default one per core of the allocation)")
	flags.StringVar(&config.Name, "name", "", "the `NAME` under which the run knows this worker (default host and process id)")
	flags.DurationVar(&config.Patience, "patience", time.Hour, "give up after this `TIME` with no coordinator; 0 waits for ever")
	addHostFlags(flags, &config.Host)
	_ = command.MarkFlagRequired("join") // it is defined above

	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if config.Slots, err = countWorkers(flags, config.Slots, 1, config.Host); err != nil {
			return badInput(err)
		}
		if config.Patience < 0 {
			return badInput(fmt.Errorf("--patience cannot be negative, as %v is", config.Patience))
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			path = filepath.Join(path, rundir.JoinFile)
		}
		config.Version, config.Logger = Version(), runner.NewLogger(a.stderr, logLevel(command))

		defer runner.SpareThread(config.Slots * config.Host.Threads)()
		err = worker.Join(command.Context(), path, config)
		switch {
		case command.Context().Err() != nil:
			err = runner.ErrInterrupted // a scheduler must not take this for the end of the run
		case err == nil:
			config.Logger.Info("the run has ended")
		case errors.Is(err, cluster.ErrBadJoinFile):
			err = badInput(err)
		}
		return err
	}
	return command
}
