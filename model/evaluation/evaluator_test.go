package evaluation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// toy's series x is its parameter times its scale, plus the seed. Small parameters fail, each in its way.
type toy struct {
	Scale  float64 `toml:"scale"`
	solves int
	level  float64
}

func init() {
	model.Register(model.Family{Name: "toy", New: func() model.Model { return &toy{} }})
}

func (*toy) Validate() error                              { return nil }
func (m *toy) NewSolver(model.Host) (model.Solver, error) { return m, nil }

func (*toy) Describe() model.Description {
	return model.Description{Parameters: []model.Parameter{{Name: "a", Range: model.Range{High: 100}}}, Series: []model.Quantity{{Name: "x"}}}
}

func (m *toy) Solve(_ context.Context, values []float64) (model.Solution, error) {
	m.solves, m.level = m.solves+1, m.Scale*values[0]
	switch values[0] {
	case 1:
		return nil, fmt.Errorf("%w in 3 steps", model.ErrNotConverged)
	case 2:
		return nil, errors.New("no licence")
	case 3:
		panic("a bug")
	}
	return m, nil
}

func (m *toy) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	x := m.level + float64(sim.Seed)
	visit(model.Columns{Standing: make([]model.Standing, 2), Series: [][]float64{{x, x}}})
	return nil
}

func problem(t *testing.T, m *toy, required, optional []string) *Problem {
	t.Helper()
	rule := sampling.DefaultRule()
	rule.Periods, rule.BurnIn = 2, 0
	p, err := NewProblem(Definition{Family: "toy", Model: m, Sampling: rule, Required: required, Optional: optional})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestFailuresAreTypedAndLeaveNoTrace(t *testing.T) {
	e, p := NewEvaluator(model.Host{}), problem(t, &toy{Scale: 2}, []string{"mean(x)"}, []string{"corr(x,x)"})
	for a, want := range map[float64]FailureKind{1: NotConverged, 2: ModelError, 3: ModelError, 101: InvalidParameters, math.NaN(): InvalidParameters} {
		outcomes, err := All(t.Context(), Serial(e.Evaluate), []Request{{p, []float64{5}, 0}, {p, []float64{a}, 0}, {p, []float64{5}, 0}})
		if err != nil || outcomes[1].Failure == nil || outcomes[1].Failure.Kind != want {
			t.Fatalf("a = %v gives %+v, %v; want %s", a, outcomes, err, want)
		}
		if got := outcomes[2].Named(p.Moments()); *got["mean(x)"] != 10 || got["corr(x,x)"] != nil {
			t.Errorf("after a = %v: %+v", a, outcomes[2])
		}
	}
	outcome, _ := e.Evaluate(t.Context(), Request{problem(t, &toy{}, []string{"corr(x,x)"}, nil), []float64{5}, 0})
	if outcome.Failure == nil || outcome.Failure.Kind != UndefinedMoment || outcome.Moments != nil {
		t.Errorf("an undefined target gives %+v", outcome)
	}
}

func TestASolutionServesOtherSeedsAndMomentsButNotOtherSettings(t *testing.T) {
	e, m := NewEvaluator(model.Host{}), &toy{Scale: 2}
	outcomes, err := All(t.Context(), Serial(e.Evaluate), []Request{
		{problem(t, m, []string{"mean(x)"}, nil), []float64{5}, 0},
		{problem(t, m, []string{"mean(2*x)"}, nil), []float64{5}, 1},
		{problem(t, &toy{Scale: 3}, []string{"mean(x)"}, nil), []float64{5}, 0},
	})
	if err != nil || m.solves != 1 || outcomes[0].Moments[0] != 10 || outcomes[1].Moments[0] != 22 || outcomes[2].Moments[0] != 15 {
		t.Errorf("%d solves gave %+v, %v", m.solves, outcomes, err)
	}
}

func TestAProblemSurvivesTheWire(t *testing.T) {
	sent := problem(t, &toy{Scale: 1. / 3}, []string{"mean(x)"}, []string{"sd(x)"})
	received, err := DecodeProblem(sent.Encoded())
	if err != nil || received.ID() != sent.ID() || received.Model.(*toy).Scale != 1./3 || len(received.Moments()) != 2 {
		t.Errorf("got %+v, %v", received, err)
	}
	for known, unknown := range map[string]string{"toy": "boy", "scale": "shape", "burn_in": "warm_up"} {
		if _, err := DecodeProblem([]byte(strings.Replace(string(sent.Encoded()), known, unknown, 1))); err == nil {
			t.Errorf("%s was accepted", unknown)
		}
	}
}
