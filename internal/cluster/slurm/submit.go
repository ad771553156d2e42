package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Available reports whether this machine can submit jobs.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the path: submit from a login node of a Slurm cluster, or see the scripts with --dry-run")
	}
	return nil
}

// Queued returns the ids of the run's jobs that are still in the queue.
func (r Request) Queued(ctx context.Context) ([]string, error) {
	names := fmt.Sprintf("--name=%s,%[1]s-worker,%[1]s-cleanup", r.Name())
	ids, err := call(ctx, nil, "squeue", "--noheader", "--all", "--format=%F", "--user="+strconv.Itoa(os.Getuid()), names)
	return strings.Fields(ids), err
}

// RefusedMemory reports whether an error of Submit is about --mem, which some clusters do not allow.
func RefusedMemory(err error) bool {
	return err != nil && memoryWord.MatchString(err.Error())
}

var memoryWord = regexp.MustCompile(`(?i)\bmem(ory)?\b`)

// Submit submits scripts that have been saved in the run directory, and returns their job ids. If one is
// refused, it cancels the others.
func (r Request) Submit(ctx context.Context, scripts []Script) (ids []string, err error) {
	// An sbatch that is cut short may still queue its job, and then nothing would know the id.
	ctx = context.WithoutCancel(ctx)
	defer func() {
		if err != nil && len(ids) > 0 {
			_, failure := call(ctx, nil, "scancel", ids...)
			ids, err = nil, errors.Join(err, failure)
		}
	}()
	for _, script := range scripts {
		args := []string{"--parsable"}
		if script.Dependency != "" {
			args = append(args, "--dependency="+script.Dependency+":"+ids[0])
		}
		answer, err := call(ctx, script.options, "sbatch", append(args, filepath.Join(r.RunDir, script.File()))...)
		if err != nil {
			return ids, fmt.Errorf("submitting the %s: %w", script.Role, err)
		}
		// A site's wrapper may print lines of its own first, and a cluster's name may follow the id.
		id, _, _ := strings.Cut(answer[strings.LastIndexByte(answer, '\n')+1:], ";")
		if _, err := strconv.ParseUint(id, 10, 64); err != nil {
			return ids, fmt.Errorf("submitting the %s: sbatch answered %q, which is not a job id", script.Role, answer)
		}
		ids = append(ids, id)
	}
	return ids, nil
}

// call runs one of Slurm's commands. The options are those of the script that it submits, if it does.
func call(ctx context.Context, options []string, program string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, program, args...)
	command.Env = environment(options)
	output, err := command.Output()
	var exit *exec.ExitError
	if errors.As(err, &exit) && len(exit.Stderr) > 0 {
		err = errors.New(strings.TrimSpace(string(exit.Stderr)))
	}
	return strings.TrimSpace(string(output)), err
}
