package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sovsmm/sovsmm/coordinator"
	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
	"github.com/sovsmm/sovsmm/worker"
)

// machineFlags say where evaluations are done. None of them can change a result.
type machineFlags struct {
	set       *pflag.FlagSet
	workers   int
	host      model.Host
	listen    string
	advertise []string
	cert, key string
	lease     time.Duration
}

func addMachineFlags(command *cobra.Command) *machineFlags {
	m := &machineFlags{set: pflag.NewFlagSet("machines", pflag.ContinueOnError)}
	m.set.IntVar(&m.workers, "workers", 0, "run `N` embedded workers (default one per core)")
	addHostFlags(m.set, &m.host)
	m.set.StringVar(&m.listen, "listen", "", "admit workers at `ADDR`, such as :7070, and write join.json for them")
	addNetworkFlags(m.set, m)
	command.Flags().AddFlagSet(m.set)
	command.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return m
}

func addNetworkFlags(set *pflag.FlagSet, m *machineFlags) {
	set.StringArrayVar(&m.advertise, "advertise", nil, "tell workers to dial `HOST`[:PORT] in place of this machine's addresses (repeatable)")
	set.StringVar(&m.cert, "tls-cert", "", "use the certificate in this PEM `FILE`, not one made for the run")
	set.StringVar(&m.key, "tls-key", "", "the PEM `FILE` with that certificate's key")
	set.DurationVar(&m.lease, "lease", coordinator.DefaultLease, "give a worker's evaluations to others once it is silent for this `TIME`")
}

func addHostFlags(set *pflag.FlagSet, host *model.Host) {
	set.IntVar(&host.Threads, "threads", 1, "let each evaluation use up to `N` threads")
	set.StringArrayVar(&host.Programs, "allow-program", nil, "let an external model start this `PROGRAM` (repeatable)")
}

func checkThreads(host model.Host) error {
	if host.Threads < 1 || host.Threads > cluster.MaxSlots {
		return fmt.Errorf("--threads must be from 1 to %d, not %d", cluster.MaxSlots, host.Threads)
	}
	return nil
}

// countWorkers returns the value of --workers, or one for each evaluation that the cores can run.
func countWorkers(set *pflag.FlagSet, given, fewest int, host model.Host) (int, error) {
	switch err := checkThreads(host); {
	case err != nil:
		return 0, err
	case !set.Changed("workers"):
		return max(worker.Cores()/host.Threads, 1), nil
	case given < fewest || given > cluster.MaxSlots:
		return 0, fmt.Errorf("--workers must be from %d to %d, not %d", fewest, cluster.MaxSlots, given)
	}
	return given, nil
}

// options checks the flags, and opens no port yet.
func (m *machineFlags) options() (o runner.Options, err error) {
	o.Host = m.host
	if o.Workers, err = countWorkers(m.set, m.workers, 0, m.host); err != nil {
		return o, err
	}
	if m.listen == "" {
		for _, name := range []string{"advertise", "tls-cert", "lease"} {
			if m.set.Changed(name) {
				return o, fmt.Errorf("--%s needs --listen", name)
			}
		}
		if o.Workers == 0 {
			return o, errors.New("--workers 0 needs --listen, or nothing would evaluate")
		}
		return o, nil
	}
	o.Network, err = m.network()
	return o, err
}

func (m *machineFlags) network() (*runner.Network, error) {
	_, port, err := net.SplitHostPort(m.listen)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("--listen takes HOST:PORT or :PORT, where port 0 is any free one, not %q", m.listen)
	case m.lease < 10*time.Millisecond:
		return nil, fmt.Errorf("--lease must be at least 10ms, not %v", m.lease)
	}
	network := &runner.Network{Advertise: m.advertise, Lease: m.lease}
	if m.cert != "" {
		network.Certificate, err = cluster.LoadCertificate(m.cert, m.key)
	}
	return network, err
}

// poolFlags are the flags of a command that needs many evaluations.
type poolFlags struct {
	*machineFlags
	out    string
	resume bool
	// keep gives the command a run directory even if it is given no --out.
	keep bool
}

// pooled is the annotation of the commands that have poolFlags, which resume and submit can run.
const pooled = "pooled"

// addPoolFlags adds the flags that choose a command's workers and its run directory.
func addPoolFlags(command *cobra.Command) *poolFlags {
	p := &poolFlags{machineFlags: addMachineFlags(command)}
	p.set.StringVar(&p.out, "out", "", "keep the run in `DIR`, from which it can be resumed")
	p.set.BoolVar(&p.resume, "resume", false, "continue the run in --out if it is this same job, and otherwise start it")
	command.Flags().AddFlagSet(p.set)
	if command.Annotations == nil {
		command.Annotations = map[string]string{}
	}
	command.Annotations[pooled] = "true"
	return p
}

// alwaysKept makes a directory under runs/ the default for --out.
func (p *poolFlags) alwaysKept() *poolFlags {
	p.keep = true
	p.set.Lookup("out").Usage += " (default a new one under " + runsDir + "/)"
	return p
}

// run calls work with a pool. The spec, which may be nil, is that of the command's first argument; with a
// run directory it is changed to read the directory's copy of the data.
func (p *poolFlags) run(command *cobra.Command, s *spec.Spec, work func(context.Context, *runner.Job) error) error {
	ctx := command.Context()
	outer, _ := ctx.Value(delegationKey{}).(delegation)
	if outer.prepare != nil {
		return outer.prepare(command, p, s)
	}
	machines := p.machineFlags
	if outer.dir != nil {
		machines = outer.machines
	}
	o, err := machines.options()
	if err != nil {
		return badInput(err)
	}
	if s != nil && o.Workers > 0 {
		if err := cluster.CanSolve(s.Model, o.Host); err != nil {
			return s.Locate(err)
		}
	}
	o.Output, o.Level, o.Build.Version = command.ErrOrStderr(), logLevel(command), Version()
	if s != nil && command.Name() == "estimate" {
		o.Advice = func(stage string, slots int) string { return idleAdvice(s, stage, slots) }
	}

	if o.Dir = outer.dir; o.Dir == nil {
		if o.Dir, err = p.existingRun(command, s); err != nil {
			return err
		}
		defer func() { closeRun(o.Dir) }()
		if o.Dir != nil && finishedByAnother(o.Dir) {
			return cmp.Or(showSaved(command, o.Dir), errShown)
		}
	}
	if o.Network != nil {
		if o.Network.Listener, err = net.Listen("tcp", machines.listen); err != nil {
			return badInput(fmt.Errorf("--listen: %w", err))
		}
		defer func() { _ = o.Network.Listener.Close() }() // in case it is never served
		defer runner.SpareThread(o.Workers * o.Host.Threads)()
		if os.Getenv("GOGC") == "" {
			// A long run's heap is history that stays, so letting it double between collections is mostly waste.
			defer debug.SetGCPercent(debug.SetGCPercent(50))
		}
	}
	if o.Dir == nil && (p.out != "" || p.keep || o.Network != nil) {
		if o.Dir, err = p.newRun(command, s); err != nil {
			return err
		}
	}
	if o.Dir != nil {
		if err := o.Dir.CheckInputs(); err != nil {
			return badInput(err)
		}
		o.Build = thisBuild()
	}
	return advise(runner.Run(ctx, o, work), o.Dir)
}

func closeRun(dir *rundir.Dir) {
	if dir != nil {
		_ = dir.Close() // the lock ends with the process in any case
	}
}

// advise says how to go on after an error that leaves the run resumable.
func advise(err error, dir *rundir.Dir) error {
	switch {
	case dir == nil:
	case errors.Is(err, coordinator.ErrModelChanged):
		return badInput(fmt.Errorf("%w\nNothing in the run is lost. Restore the program and resume again, or start a new run with: sovsmm %s\n"+
			"A program that has not been changed must give the same numbers each time, on this machine too",
			err, strings.Join(commandLine(dir), " ")))
	case errors.Is(err, runner.ErrInterrupted) || runner.IsStorage(err):
		return fmt.Errorf("%w\nThe evaluations so far are kept. Continue with: sovsmm resume %s", err, dir.Path)
	}
	return err
}
