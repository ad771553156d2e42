package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sovsmm/sovsmm/internal/cluster"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/cluster/runner"
	"github.com/sovsmm/sovsmm/spec"
)

// runsDir holds the run directories that the user does not name.
const runsDir = "runs"

// A delegation is how resume and submit direct the pooled command that they run.
type delegation struct {
	// dir is an open run, to be continued on machines.
	dir      *rundir.Dir
	machines *machineFlags
	// prepare, if set, is called in place of the command's work. Its error must not be nil.
	prepare func(*cobra.Command, *poolFlags, *spec.Spec) error
}

type delegationKey struct{}

// delegate runs another command line with the same output and log level.
func (a *app) delegate(from *cobra.Command, d delegation, args []string) error {
	inner := &app{stdout: a.stdout, stderr: a.stderr}
	root := inner.rootCommand()
	root.SetArgs(append([]string{"--log-level=" + logLevel(from).String(), "--json=" + strconv.FormatBool(a.json)}, args...))
	err := root.ExecuteContext(context.WithValue(from.Context(), delegationKey{}, d))
	if !inner.started {
		return badInput(err)
	}
	return err
}

func logLevel(command *cobra.Command) hclog.Level {
	return hclog.LevelFromString(command.Flag("log-level").Value.String())
}

func thisBuild() rundir.Build {
	return rundir.Build{Version: Version(), Executable: cluster.Executable()}
}

// describe returns what a run directory records of a command: its manifest, and the copies of its inputs.
func (p *poolFlags) describe(command *cobra.Command, s *spec.Spec) (rundir.Manifest, runner.Inputs, error) {
	manifest := rundir.Manifest{Command: cmp.Or(command.Annotations[keptAs], command.Name()), Arguments: command.Flags().Args(), Flags: []string{}}
	command.Flags().Visit(func(f *pflag.Flag) {
		inSpec := s != nil && (f.Name == "set" || f.Name == "data")
		if inSpec || p.set.Lookup(f.Name) != nil || command.Root().PersistentFlags().Lookup(f.Name) != nil {
			return
		}
		manifest.Flags = append(manifest.Flags, spell(f)...)
	})
	var inputs runner.Inputs
	var err error
	if s != nil {
		if inputs, err = runner.Collect(s); err != nil {
			return manifest, inputs, badInput(err)
		}
		manifest.Arguments, manifest.Inputs = manifest.Arguments[1:], inputs.Digest()
	}
	manifest.Build = thisBuild()
	return manifest, inputs, nil
}

// spell returns the arguments that give a flag its present value.
func spell(f *pflag.Flag) (line []string) {
	values := []string{f.Value.String()}
	if list, ok := f.Value.(pflag.SliceValue); ok {
		values = list.GetSlice()
	}
	for _, value := range values {
		line = append(line, "--"+f.Name+"="+value)
	}
	return line
}

// existingRun opens the run in --out if there is one and --resume allows it.
func (p *poolFlags) existingRun(command *cobra.Command, s *spec.Spec) (*rundir.Dir, error) {
	switch {
	case p.resume && p.out == "":
		return nil, badInput(errors.New("--resume needs --out"))
	case p.out == "" || !rundir.Exists(p.out):
		return nil, nil
	case !p.resume:
		return nil, badInput(rundir.Occupied(p.out))
	}
	manifest, _, err := p.describe(command, s)
	if err != nil {
		return nil, err
	}
	dir, err := rundir.Open(p.out)
	if err != nil {
		return nil, badInput(err)
	}
	if !dir.Manifest.SameJob(manifest) {
		err = fmt.Errorf("%s holds a run of another command, spec or data, and %w: choose another --out, or continue it as it was with `sovsmm resume %[1]s`",
			p.out, rundir.ErrOccupied)
	} else if s != nil {
		// The saved spec may have been extended since.
		var saved *spec.Spec
		if saved, err = spec.Load(dir.File(rundir.SpecFile), nil); err == nil {
			*s = *saved
		}
	}
	if err != nil {
		return nil, badInput(errors.Join(err, dir.Close()))
	}
	return dir, nil
}

// newRun creates the directory that --out names, or else the next free one under runsDir.
func (p *poolFlags) newRun(command *cobra.Command, s *spec.Spec) (*rundir.Dir, error) {
	manifest, inputs, err := p.describe(command, s)
	if err != nil {
		return nil, err
	}
	path := p.out
	for path == "" {
		// Mkdir claims the name, should two runs start at once.
		path = freeRunPath(command)
		if err = os.MkdirAll(runsDir, 0o777); err == nil {
			err = os.Mkdir(path, 0o777)
		}
		if errors.Is(err, fs.ErrExist) {
			path = ""
		} else if err != nil {
			return nil, badInput(fmt.Errorf("cannot make a run directory: %w; name one with --out", err))
		}
	}
	dir, err := rundir.Create(path, manifest, inputs.Files)
	if err != nil {
		return nil, badInput(err)
	}
	if s != nil {
		s.Data, s.Dir = inputs.Data, dir.Path
	}
	return dir, nil
}

func freeRunPath(command *cobra.Command) string {
	name := command.Name()
	if args := command.Flags().Args(); len(args) > 0 {
		subject := strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0]))
		name = strings.TrimPrefix(name+"-"+subject, "estimate-")
	}
	for n := 1; ; n++ {
		path := filepath.Join(runsDir, fmt.Sprintf("%s-%d", name, n))
		if _, err := os.Lstat(path); err != nil {
			return path
		}
	}
}
