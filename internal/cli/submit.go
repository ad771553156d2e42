package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/slurm"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

func init() { commands = append(commands, submitCommand) }

// A submission is the flags of submit.
type submission struct {
	*app
	command *cobra.Command
	request slurm.Request
	// job holds the flags that are passed to the command that is submitted, and network those for its coordinator.
	job, network *pflag.FlagSet
	machines     machineFlags
	extension    int
	dryRun       bool
}

func submitCommand(a *app) *cobra.Command {
	s := &submission{app: a, job: pflag.NewFlagSet("job", pflag.ContinueOnError), network: pflag.NewFlagSet("network", pflag.ContinueOnError)}
	s.command = &cobra.Command{
		Use:     "submit (SPEC | DIR | -- COMMAND...)",
		GroupID: groupRuns,
		Short:   "Run on a Slurm cluster",
		Long: "Submit a coordinator and an array of workers to Slurm: to estimate SPEC, to continue the run in DIR,\n" +
			"or to run another command that takes --workers. A job whose time runs out is requeued and carries on.\n" +
			"The nodes must see this program and the run directory at the same paths.",
		Example: "  sovsmm submit greece --out greece --workers 16 --cores 8 --partition short --time 2:00:00\n" +
			"  sovsmm submit --workers 32 -- montecarlo argentina --set montecarlo.replications=500",
		Args: cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error { return s.run(args) },
	}
	flags, r := s.command.Flags(), &s.request
	flags.IntVar(&r.Workers, "workers", 4, "submit an array of `N` workers")
	flags.IntVar(&r.Cores, "cores", 1, "give each worker, and the coordinator, `N` cores")
	flags.StringVar(&r.Partition, "partition", "", "Slurm's `PARTITION`")
	flags.StringVar(&r.Account, "account", "", "Slurm's `ACCOUNT`")
	flags.StringVar(&r.Time, "time", "", "each job's time `LIMIT`, as in 4:00:00")
	flags.StringVar(&r.Memory, "mem", "", "each job's `MEMORY`, as in 2G (default from measuring one evaluation)")
	flags.StringArrayVar(&r.Options, "sbatch", nil, "pass an `OPTION` to sbatch, as in --sbatch=--qos=long (repeatable)")
	flags.StringArrayVar(&r.CoordinatorOptions, "coordinator-sbatch", nil, "pass an `OPTION` for the coordinator alone (repeatable)")
	flags.StringArrayVar(&r.WorkerOptions, "worker-sbatch", nil, "pass an `OPTION` for the workers alone (repeatable)")
	flags.StringVar(&s.machines.listen, "listen", ":0", "the coordinator's `ADDR`")
	flags.IntVar(&s.extension, "extend", 0, "give the estimate in DIR `N` more evaluations")
	flags.BoolVar(&s.dryRun, "dry-run", false, "print the scripts, and change nothing")
	addHostFlags(flags, &r.Host)
	addNetworkFlags(s.network, &s.machines)
	s.job.String("out", "", "keep the run in `DIR` (default a new one under "+runsDir+"/)")
	s.job.String("data", "", "read the series from this `FILE`")
	s.job.StringArray("set", nil, "override a parameter or setting with `KEY=VALUE` (repeatable)")
	flags.AddFlagSet(s.network)
	flags.AddFlagSet(s.job)
	s.command.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return s.command
}

// changed returns the flags of a set that were given, as a command line.
func changed(set *pflag.FlagSet) (line []string) {
	set.VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			line = append(line, spell(f)...)
		}
	})
	return line
}

// errPrepared stops a command whose run directory is all that was wanted.
var errPrepared = errors.New("prepared")

func (s *submission) run(args []string) (err error) {
	if s.request.Program, err = os.Executable(); err != nil {
		return err
	}
	if _, err := s.machines.network(); err != nil {
		return badInput(err)
	}
	s.request.CoordinatorFlags = append([]string{"--listen=" + s.machines.listen}, changed(s.network)...)
	switch {
	case len(args) == 1 && rundir.Exists(args[0]):
		return s.continueRun(args[0])
	case s.command.Flags().Changed("extend"):
		return badInput(errors.New("--extend needs the directory of an existing run"))
	case !isPooled(s.command, args[0]):
		args = slices.Insert(args, 0, "estimate")
	}
	err = s.delegate(s.command, delegation{prepare: func(command *cobra.Command, p *poolFlags, job *spec.Spec) error {
		return cmp.Or(s.startRun(command, p, job), errPrepared)
	}}, slices.Insert(args, 1, changed(s.job)...))
	if errors.Is(err, errPrepared) {
		return nil
	}
	return err
}

func (s *submission) startRun(command *cobra.Command, p *poolFlags, job *spec.Spec) error {
	for _, flag := range changed(p.set) {
		if !strings.HasPrefix(flag, "--out=") {
			return badInput(fmt.Errorf("%s is about machines: give it to submit, before the --", flag))
		}
	}
	if job != nil {
		if err := cluster.CanSolve(job.Model, s.request.Host); err != nil {
			return job.Locate(err)
		}
	}
	p.out = cmp.Or(p.out, freeRunPath(command))
	if err := rundir.Vacant(p.out); err != nil {
		return badInput(err)
	}
	return s.submit(p.out, command.Name(), job, func() (*rundir.Dir, error) { return p.newRun(command, job) })
}

func (s *submission) continueRun(path string) error {
	if given := changed(s.job); len(given) > 0 {
		return badInput(fmt.Errorf("%s cannot change the run in %s", given[0], path))
	}
	manifest, err := rundir.ReadManifest(path)
	var job *spec.Spec
	if err == nil && manifest.Inputs != "" {
		job, err = spec.Load(filepath.Join(path, rundir.SpecFile), nil)
	}
	if err != nil {
		return badInput(err)
	}
	return s.submit(path, manifest.Command, job, func() (*rundir.Dir, error) {
		dir, err := rundir.Open(path)
		if err != nil {
			return nil, badInput(err)
		}
		if err = badInput(dir.CheckInputs()); err == nil && s.command.Flags().Changed("extend") {
			_, err = s.extend(dir, s.extension)
		}
		if err != nil {
			return nil, errors.Join(err, dir.Close())
		}
		return dir, nil
	})
}

// submit calls open only when nothing but sbatch itself can still refuse. The job may be nil.
func (s *submission) submit(path, command string, job *spec.Spec, open func() (*rundir.Dir, error)) (err error) {
	ctx := s.command.Context()
	if s.request.RunDir, err = filepath.Abs(path); err != nil {
		return err
	}
	if _, err := s.request.Scripts(); err != nil {
		return badInput(err)
	}
	if job != nil {
		s.measureMemory(ctx, job)
		s.adviseChains(command, job)
	}
	scripts, err := s.request.Scripts()
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	if ignored := slurm.Ignored(scripts); len(ignored) > 0 {
		s.log.Info("ignoring variables that would override the jobs' own options", "variables", strings.Join(ignored, " "))
	}
	if s.dryRun {
		return s.printScripts(path, scripts)
	}
	if err := s.checkQueue(ctx, path); err != nil {
		return err
	}
	dir, err := open()
	if err != nil {
		return err
	}
	// The coordinator may start at once, and needs the lock.
	if err := errors.Join(dir.Reopen(), dir.Close()); err != nil {
		return err
	}
	scripts, ids, err := s.queue(ctx, dir)
	if s.request.EvaluationMemory > 0 && slurm.RefusedMemory(err) {
		s.log.Warn("the cluster refuses the measured --mem, so the jobs get its default", "refusal", err)
		s.request.EvaluationMemory = 0
		scripts, ids, err = s.queue(ctx, dir)
	}
	if err != nil {
		return fmt.Errorf("%w\nThe run is ready in %s. Try again with other options: sovsmm submit %[2]s", err, path)
	}
	return s.printJobs(path, scripts, ids)
}

func (s *submission) queue(ctx context.Context, dir *rundir.Dir) (scripts []slurm.Script, ids []string, err error) {
	scripts, err = s.request.Scripts()
	for _, script := range scripts {
		err = errors.Join(err, dir.Write(script.File(), []byte(script.Text)))
	}
	if err == nil {
		ids, err = s.request.Submit(ctx, scripts)
	}
	return scripts, ids, err
}

// measureMemory sizes the jobs by one evaluation at the spec's values, unless the user has sized them.
func (s *submission) measureMemory(ctx context.Context, job *spec.Spec) {
	if s.request.ChoosesMemory() {
		return
	}
	problem, err := job.Problem(nil, slices.Concat(job.TargetNames(), job.Moments))
	var bytes uint64
	if err == nil {
		bytes, err = slurm.MeasureMemory(ctx, s.request.Host, evaluation.Request{Problem: problem, Parameters: job.Values(), Seed: job.Simulation.Seed})
	}
	if err != nil {
		s.log.Warn("cannot measure an evaluation's memory, so the jobs get the cluster's default: choose with --mem", "error", err)
		return
	}
	s.request.EvaluationMemory = max(bytes, 1)
	s.log.Info("sized --mem by one evaluation", "needs", fmt.Sprintf("%.0f MB", float64(bytes)/(1<<20)))
}

func (s *submission) adviseChains(command string, job *spec.Spec) {
	slots := (s.request.Workers + 1) * (s.request.Cores / s.request.Host.Threads)
	if advice := chainsAdvice(job, slots); command == "estimate" && advice != "" {
		s.diagnose(model.Warning{Code: "idle_workers", Message: advice})
	}
}

func (s *submission) checkQueue(ctx context.Context, path string) error {
	if err := slurm.Available(); err != nil {
		return err
	}
	queued, err := s.request.Queued(ctx)
	if slices.Sort(queued); err == nil && len(queued) > 0 {
		err = badInput(fmt.Errorf("%s has jobs in the queue already: wait for them, or end them with: scancel %s",
			path, strings.Join(slices.Compact(queued), " ")))
	}
	return err
}

func (s *submission) printScripts(path string, scripts []slurm.Script) error {
	if s.json {
		texts := map[string]string{}
		for _, script := range scripts {
			texts[script.Role] = script.Text
		}
		return s.printJSON(struct {
			Directory string            `json:"directory"`
			Scripts   map[string]string `json:"scripts"`
		}{path, texts})
	}
	for _, script := range scripts {
		how := "sbatch "
		if script.Dependency != "" {
			how += "--dependency=" + script.Dependency + ":COORDINATOR "
		}
		fmt.Fprintf(s.stdout, "# ---- %s%s\n%s\n", how, filepath.Join(path, script.File()), script.Text)
	}
	return nil
}

func (s *submission) printJobs(path string, scripts []slurm.Script, ids []string) error {
	jobs := map[string]string{}
	var rows [][]string
	for i, script := range scripts {
		jobs[script.Role], rows = ids[i], append(rows, []string{script.Role, "job " + ids[i]})
	}
	if s.json {
		return s.printJSON(struct {
			Directory string            `json:"directory"`
			Jobs      map[string]string `json:"jobs"`
		}{path, jobs})
	}
	printColumns(s.stdout, "l", rows)
	fmt.Fprintf(s.stdout, "\nWatch it:  sovsmm status %s\nStop it:   scancel %s\n", path, strings.Join(ids, " "))
	return nil
}
