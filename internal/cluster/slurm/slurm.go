// Package slurm runs a prepared run directory as Slurm jobs: a coordinator, an array of workers, and a
// job that cancels the workers when the coordinator has gone.
package slurm

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/model"
)

// Dir holds the scripts and their logs, inside the run directory.
const Dir = "slurm"

const (
	// patience is how long a worker holds its allocation with a coordinator that it cannot reach.
	patience = 15 * time.Minute
	// watchEvery is how often a worker's job looks for signs of the coordinator.
	watchEvery = 10 * time.Second
)

// A Request is the jobs that a run should have.
type Request struct {
	// Program and RunDir are absolute paths that every node can see.
	Program, RunDir string
	// Workers is the size of the array. Each of its tasks, and the coordinator, gets Cores.
	Workers, Cores int
	// Partition, Account, Time and Memory are as sbatch takes them, or empty for the cluster's default.
	Partition, Account, Time, Memory string
	// EvaluationMemory, if not zero, is the bytes that one evaluation needs, and takes the place of Memory.
	EvaluationMemory uint64
	// Options go to every job, and then CoordinatorOptions and WorkerOptions to those alone.
	Options, CoordinatorOptions, WorkerOptions []string
	// CoordinatorFlags are for `sovsmm resume`, and must include --listen.
	CoordinatorFlags []string
	Host             model.Host
}

// A Script is one job.
type Script struct {
	// Role is coordinator, worker or cleanup.
	Role string
	Text string
	// Dependency is the kind that the job has on the coordinator, if any.
	Dependency string
	options    []string
}

// File returns the script's name in the run directory.
func (s Script) File() string { return Dir + "/" + s.Role + ".sbatch" }

//go:embed jobs.sh.tmpl
var templateText string

var (
	templates = template.Must(template.New("").Parse(templateText))
	unsafe    = regexp.MustCompile(`[^\w@%+=:,./-]`)
	notInName = regexp.MustCompile(`[^\w.-]`)
	timeLimit = regexp.MustCompile(`^((\d+-)?\d+(:\d+){0,2}|(?i:infinite|unlimited))$`)
)

// reserved are the options that the scripts rely on.
var reserved = []string{"--array", "--job-name", "--dependency", "--signal", "--no-requeue", "--wrap", "--wait", "--clusters"}

// Name is the coordinator's job name, which the others extend. It differs for each run directory, since
// jobs are cancelled by name.
func (r Request) Name() string {
	digest := sha256.Sum256([]byte(r.RunDir))
	return fmt.Sprintf("sovsmm-%.24s-%x", notInName.ReplaceAllString(filepath.Base(r.RunDir), "_"), digest[:4])
}

func (r Request) validate() error {
	switch {
	case r.Workers < 0:
		return fmt.Errorf("--workers cannot be negative, as %d is", r.Workers)
	case r.Cores < 1:
		return fmt.Errorf("--cores must be at least 1, not %d", r.Cores)
	case r.Host.Threads < 1 || r.Host.Threads > r.Cores:
		return fmt.Errorf("--threads must be from 1 to --cores, not %d", r.Host.Threads)
	case r.Time != "" && !timeLimit.MatchString(r.Time):
		return fmt.Errorf("--time takes Slurm's forms, such as 90 (minutes), 4:00:00 or 2-12:00:00, not %q", r.Time)
	case strings.ContainsAny(r.RunDir, "\"\\\r\n"):
		return fmt.Errorf("sbatch cannot write logs under %q, which has a quote, a backslash or a line break", r.RunDir)
	}
	options := slices.Concat(r.Options, r.CoordinatorOptions, r.WorkerOptions)
	for _, option := range options {
		name := optionName(option)
		switch {
		case !strings.HasPrefix(option, "-"):
			return fmt.Errorf("%q is not an sbatch option: write it as in --sbatch=--qos=long", option)
		case slices.Contains(reserved, name):
			return fmt.Errorf("the sbatch option %s cannot be passed on, because the jobs depend on their own", name)
		}
	}
	for _, text := range append(options, r.Partition, r.Account, r.Memory) {
		if strings.ContainsAny(text, "\r\n") {
			return fmt.Errorf("the sbatch option %q has a line break", text)
		}
	}
	return nil
}

// Scripts returns the jobs in the order in which they are submitted.
func (r Request) Scripts() ([]Script, error) {
	if err := r.validate(); err != nil {
		return nil, err
	}
	var host []string
	if r.Host.Threads > 1 {
		host = append(host, "--threads", strconv.Itoa(r.Host.Threads))
	}
	for _, program := range r.Host.Programs {
		host = append(host, "--allow-program", program)
	}
	// Slurm looks at time limits every 30 seconds, so the signal comes 60 to 90 seconds before the end.
	lasting := append(given("--time", r.Time), "--cpus-per-task="+strconv.Itoa(r.Cores), "--requeue", "--signal=B:USR1@60")
	scripts := []Script{r.script("coordinator", "", "coordinator.log",
		slices.Concat(lasting, given("--mem", r.memory(coordinatorBase)), r.Options, r.CoordinatorOptions),
		slices.Concat([]string{r.Program, "resume", r.RunDir}, r.CoordinatorFlags, host))}
	if r.Workers == 0 {
		return scripts, nil
	}
	join := []string{r.Program, "worker", "--join", filepath.Join(r.RunDir, rundir.JoinFile), "--patience", patience.String()}
	brief := []string{"--cpus-per-task=1", "--time=2"}
	if r.memory(0) != "" && !hasOption(slices.Concat(r.Options, r.CoordinatorOptions), memoryOptions) {
		brief = append(brief, "--mem="+megabytes(cleanupMemory)) // the default may be a whole node's
	}
	return append(scripts,
		r.script("worker", "after", "worker-%a.log",
			slices.Concat(lasting, given("--mem", r.memory(workerBase)), []string{"--array=1-" + strconv.Itoa(r.Workers)}, r.Options, r.WorkerOptions),
			append(join, host...)),
		r.script("cleanup", "afterany", "cleanup.log", slices.Concat(r.Options, r.CoordinatorOptions, brief), nil),
	), nil
}

func (r Request) script(role, dependency, log string, options, command []string) Script {
	name := r.Name()
	if role != "coordinator" {
		name += "-" + role
	}
	output := filepath.Join(strings.ReplaceAll(r.RunDir, "%", "%%"), Dir, log)
	directives := slices.Concat(
		given("--job-name", name, "--output", output, "--partition", r.Partition, "--account", r.Account),
		[]string{"--open-mode=append", "--nodes=1", "--ntasks=1"}, options)
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = quote(word)
	}
	var text strings.Builder
	err := templates.ExecuteTemplate(&text, role, struct {
		Name, Directives, Command, Status string
		PatienceSeconds, WatchSeconds     int
	}{
		r.Name(), "#SBATCH " + strings.Join(directives, "\n#SBATCH "), strings.Join(words, " "), quote(filepath.Join(r.RunDir, rundir.StatusFile)),
		int(patience.Seconds()), int(watchEvery.Seconds()),
	})
	if err != nil {
		panic(err) // the template is part of the program
	}
	return Script{Role: role, Text: text.String(), Dependency: dependency, options: directives}
}

// given takes names and values in turn, and returns the options whose value is not empty.
func given(pairs ...string) (options []string) {
	for pair := range slices.Chunk(pairs, 2) {
		if value := pair[1]; unsafe.MatchString(value) {
			options = append(options, pair[0]+`="`+value+`"`)
		} else if value != "" {
			options = append(options, pair[0]+"="+value)
		}
	}
	return options
}

// quote makes one word for the shell.
func quote(word string) string {
	if unsafe.MatchString(word) {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return cmp.Or(word, "''")
}
