package sovsmm

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/cli"
	"github.com/sovsmm/sovsmm/internal/testsupport/testenv"
)

var small = strings.Fields("grid.income=7 grid.debt=41 simulation.paths=4 simulation.periods=2000 simulation.keep='' search.evaluations=30 " +
	"search.min_window_share=0 inference.points=8 inference.seeds=4 inference.samples=0 inference.rounds=0 inference.checks=false")

func TestTheLibraryGivesWhatTheCommandsPrint(t *testing.T) {
	s, err := Load("argentina", small...)
	if err != nil {
		t.Fatal(err)
	}
	estimate, err := Estimate(t.Context(), s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	simulation, err := Simulate(t.Context(), s, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	for command, result := range map[string]any{"estimate": estimate, "simulate": simulation} {
		args := []string{command, "argentina", "--json"}
		for _, setting := range small {
			args = append(args, "--set", setting)
		}
		var printed, log bytes.Buffer
		if status := cli.Run(t.Context(), args, &printed, &log); status != 0 {
			t.Fatalf("%s: status %d\n%s", command, status, &log)
		}
		var got, want any
		text, err := json.Marshal(result)
		if err := errors.Join(err, json.Unmarshal(text, &got), json.Unmarshal(printed.Bytes(), &want)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v; the library gives\n%s\nand the command\n%s", command, err, text, &printed)
		}
	}
	if run, err := Load("runs/argentina-1"); err != nil || run.Parameters["beta"] != estimate.Parameters["beta"].Estimate {
		t.Errorf("the run loads with %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Estimate(ctx, s, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with a context that has ended: %v", err)
	}
}

// outside runs an example as a module of its own, which can import nothing internal.
func outside(t *testing.T, example string, args ...string) string {
	t.Helper()
	root, dir := testenv.Root(t), t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join(root, "examples", "library", example))); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(root, name))
		if name == "go.mod" {
			text = bytes.Replace(text, []byte("module "+module), []byte("module example.org/paper"), 1)
			text = fmt.Appendf(text, "\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root)
		}
		if err := errors.Join(err, os.WriteFile(filepath.Join(dir, name), text, 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), testenv.Tool(t, "go"), append([]string{"run", "."}, args...)...)
	var log bytes.Buffer
	command.Dir, command.Stderr = dir, &log
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	return string(output)
}

func TestAnotherModuleEstimatesAPreset(t *testing.T) {
	if beta, err := strconv.ParseFloat(strings.TrimSpace(outside(t, "argentina", small...)), 64); err != nil || beta < 0.9 || beta > 0.99 {
		t.Errorf("beta is %v: %v", beta, err)
	}
}

// The data have rho = 0.6 and sd = 2. Least squares would have standard errors of 0.0126 and 0.0224.
func TestAnotherModuleEstimatesItsOwnModel(t *testing.T) {
	var rho, rhoError, sd, sdError float64
	printed := outside(t, "ownmodel")
	_, err := fmt.Sscanf(printed, "rho %f %f\nsd %f %f", &rho, &rhoError, &sd, &sdError)
	if err != nil || math.Abs(rho-0.6) > 3*rhoError || math.Abs(sd-2) > 3*sdError || math.Abs(rhoError/0.0126-1) > 0.3 || math.Abs(sdError/0.0224-1) > 0.3 {
		t.Errorf("%v, in\n%s", err, printed)
	}
}
