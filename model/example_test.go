package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

// rollover is a government that runs a deficit of one in each period, and pays off a share of its debt. Its
// fields are the spec's tables. It needs no memory, so it is its own Solver.
type rollover struct {
	Grid struct {
		DebtMax float64 `toml:"debt_max"`
	} `toml:"grid"`
}

type policy struct {
	Paid    float64 `name:"paid" range:"(0,1]" meaning:"share of the debt that is paid off"`
	debtMax float64
}

func (m *rollover) Validate() error                            { return nil }
func (m *rollover) NewSolver(model.Host) (model.Solver, error) { return m, nil }

func (m *rollover) Describe() model.Description {
	return model.Description{Parameters: model.Declare[policy](), Series: []model.Quantity{{Name: "debt"}}, PeriodsPerYear: 1}
}

func (m *rollover) Solve(_ context.Context, values []float64) (model.Solution, error) {
	p := model.Bind[policy](values)
	p.debtMax = m.Grid.DebtMax
	return p, nil
}

// Edges is optional. It lets sovsmm say when a moment rests on the grid.
func (m *rollover) Edges(map[string]float64) []model.Edge {
	top := m.Grid.DebtMax
	return []model.Edge{{Setting: fmt.Sprint("grid.debt_max=", top), Wider: fmt.Sprint("grid.debt_max=", 2*top), Reached: fmt.Sprint("debt >= ", top)}}
}

func (p policy) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	debt := make([]float64, sim.Periods)
	for t := 1; t < len(debt); t++ {
		debt[t] = min((1-p.Paid)*debt[t-1]+1, p.debtMax)
	}
	visit(model.Columns{Standing: make([]model.Standing, sim.Periods), Series: [][]float64{debt}}) // with no shocks, one path is all
	return nil
}

func init() {
	model.Register(model.Family{Name: "rollover", New: func() model.Model { return &rollover{} }})
}

// A registered family is read from a spec and simulated like a built-in one.
func Example() {
	for _, top := range []string{"grid.debt_max=8", "grid.debt_max=16"} {
		s, err := spec.Parse("example", []byte("version = 1\nmodel = 'rollover'\nparameters.paid = 0.1"), []string{top})
		if err != nil {
			log.Fatal(err)
		}
		problem, err := s.DiagnosedProblem([]string{"mean(debt)"}, nil)
		if err != nil {
			log.Fatal(err)
		}
		outcome, err := evaluation.NewEvaluator(model.Host{}).Evaluate(context.Background(), evaluation.Request{Problem: problem, Parameters: s.Values()})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: mean debt %.1f\n", top, outcome.Moments[0])
		for _, w := range outcome.Warnings {
			fmt.Println(w.Code)
		}
	}
	// Output:
	// grid.debt_max=8: mean debt 8.0
	// grid_binds
	// grid.debt_max=16: mean debt 10.0
}
