package report_test

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/sovsmm/sovsmm/internal/cli"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
)

// hostile is markup to HTML, LaTeX, Markdown and a spreadsheet.
const hostile = `=<script>alert(1)</script>_50%&$#{~^\|*[é中`

// toy is a smooth model, so that a few evaluations give every part of a report. Wherever a model or a
// user supplies text, its text is hostile.
type toy struct{}

func init() {
	model.Register(model.Family{Name: "toy", New: func() model.Model { return &toy{} }})
}

func (*toy) Validate() error                            { return nil }
func (*toy) NewSolver(model.Host) (model.Solver, error) { return &toy{}, nil }

func (*toy) Describe() model.Description {
	anything := model.Range{Low: math.Inf(-1), High: math.Inf(1)}
	return model.Description{PeriodsPerYear: 4,
		Parameters: []model.Parameter{{Name: hostile, Meaning: hostile, Range: anything}, {Name: "scale", Range: anything}, {Name: "shift", Range: anything}},
		Series:     []model.Quantity{economy.Output, {Name: "spread", Unit: hostile}, economy.DebtLevel},
	}
}

type toySolution struct{ mean, scale float64 }

func (*toy) Solve(_ context.Context, values []float64) (model.Solution, error) {
	return toySolution{values[0] + values[2], values[1]}, nil
}

func (s toySolution) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	for p := range sim.Paths {
		if !visit(s.path(random.New(sim.Seed+uint64(p)), sim)) {
			break
		}
	}
	return nil
}

func (s toySolution) path(draws random.Stream, sim model.Simulation) model.Path {
	path := model.Columns{Standing: make([]model.Standing, sim.Periods), Series: make([][]float64, 3)}
	for t := range sim.Periods {
		if t%100 == 70 {
			path.Standing[t] = model.Defaulting
		}
		for series, value := range []float64{s.scale * draws.Normal(2*t), s.mean + s.scale*draws.Normal(2*t+1), float64(t%100) / 100} {
			path.Series[series] = append(path.Series[series], value)
		}
	}
	return path
}

func (toySolution) Table() model.Table {
	t := model.Table{Columns: []string{"income", "debt", "price", "value", "default", "next_debt"}}
	for _, y := range []float64{0.98, 1, 1.02} {
		for _, b := range []float64{0, 0.5, 1} {
			t.Rows = append(t.Rows, []float64{y, b, y - b/2, y - b, math.Floor(b), b / 2})
		}
	}
	return t
}

const toySpec = `version = 1
model = "toy"
title = '%[1]s'
moments = ["autocorr(spread)"]
parameters = { '%[1]s' = 4, scale = 1, shift = 0.5 }
estimate = { '%[1]s' = [0, 10], scale = [0.1, 5] }
target = [{ moment = "mean(spread)" }, { moment = "sd(spread)" }, { moment = "-sd(output)" }]
simulation = { paths = 1, periods = 400, burn_in = 0 }
bootstrap = { draws = 300 }
search = { evaluations = 200 }
inference = { samples = 60, resamples = 60, rounds = 1, seeds = 10, data_sets = 40 }
[data]
file = "R&D 50%%.csv"
series.output = { log = true, detrend = "linear" }
`

func writeToy(dir string) error {
	draws, text := random.New(7), "date,output,spread\n"
	for t := range 40 {
		text += fmt.Sprintf("%dQ%d,%f,%f\n", 2000+t/4, 1+t%4, 100+float64(t)+2*draws.Normal(2*t), 5+2*draws.Normal(2*t+1))
	}
	if err := os.WriteFile(filepath.Join(dir, "R&D 50%.csv"), []byte(text), 0o666); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "toy.toml"), fmt.Appendf(nil, toySpec, hostile), 0o666)
}

// sovsmm runs a command that must end with the given status, and returns all that it prints.
func sovsmm(t *testing.T, status int, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if got := cli.Run(t.Context(), append(args, "--log-level=warn"), &stdout, &stderr); got != status {
		t.Fatalf("%q: status %d, want %d\n%s", args, got, status, &stderr)
	}
	return stdout.String() + stderr.String()
}

// estimated changes to a new directory, which holds toy.toml and its run in run/.
func estimated(t *testing.T) (summary string) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := writeToy("."); err != nil {
		t.Fatal(err)
	}
	return sovsmm(t, 0, "estimate", "toy.toml", "--out", "run", "--workers", "1")
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}
