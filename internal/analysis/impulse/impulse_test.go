package impulse

import (
	"context"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// counter simulates a debt equal to the period, and is excluded from period 60.
type counter struct{}

func (counter) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	path := model.Columns{Standing: make([]model.Standing, sim.Periods), Series: [][]float64{make([]float64, sim.Periods)}}
	for t := range sim.Periods {
		if path.Series[0][t] = float64(t); t >= 60 {
			path.Standing[t] = model.Excluded
		}
	}
	visit(path)
	return nil
}

// borrower borrows whatever income falls short of its mean.
type borrower struct{ counter }

func (borrower) Follow(s model.Scenario) (model.Path, error) {
	debts := []float64{s.Debt}
	for t, x := range s.LogIncome {
		debts = append(debts, debts[t]-x)
	}
	return model.Columns{Standing: make([]model.Standing, len(s.LogIncome)), Series: [][]float64{debts}}, nil
}

var described = model.Description{
	Parameters: []model.Parameter{{Name: "innovation_sd"}, {Name: "rho"}},
	Series:     []model.Quantity{{Name: "debt_level"}},
}

func newEconomy(t *testing.T) *Economy {
	t.Helper()
	e, err := New(described, []float64{0.1, 0.5}, borrower{})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestATwoPeriodShockBuildsAndThenDecays(t *testing.T) {
	r, err := newEconomy(t).Respond(Experiment{Debt: 1, LogIncome: 0.04, Duration: 2, Periods: 4}, -2)
	if err != nil {
		t.Fatal(err)
	}
	if !floats.EqualApprox(r.LogIncome, []float64{-0.16, -0.28, -0.14, -0.07}, 1e-12) ||
		!floats.EqualApprox(r.Series[0], []float64{1, 1.16, 1.44, 1.58}, 1e-12) {
		t.Errorf("got %+v", r)
	}
}

func TestPercentilesLeaveOutBurnInAndExclusion(t *testing.T) {
	for percentile, want := range map[float64]float64{0: 20, 50: 39, 75: 49, 100: 59} {
		got, err := newEconomy(t).DebtAt(t.Context(), percentile, sampling.Rule{Paths: 1, BurnIn: 20, Periods: 80})
		if err != nil || got != want {
			t.Errorf("percentile %v is %v, %v; want %v", percentile, got, err, want)
		}
	}
	if _, err := newEconomy(t).DebtAt(t.Context(), 50, sampling.Rule{Paths: 1, BurnIn: 60, Periods: 5}); err == nil {
		t.Error("a simulation with no good standing gave a percentile")
	}
}

func TestRefusesAModelThatLacksWhatItNeeds(t *testing.T) {
	if _, err := New(described, []float64{0.1, 0.5}, counter{}); err == nil || !strings.Contains(err.Error(), "cannot follow") {
		t.Errorf("got %v", err)
	}
	if _, err := New(model.Description{}, nil, borrower{}); err == nil || !strings.Contains(err.Error(), "rho") {
		t.Errorf("got %v", err)
	}
}
