package study

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/spec"
)

func init() {
	model.Register(model.Family{Name: "toy", New: func() model.Model { return &toy{} }})
}

// toy has independent periods, in which x, y and z are normal with means a + c, b and a + b and
// covariance [[2,1,0],[1,2,0],[0,0,4]]. A default comes with chance hazard.
type toy struct {
	Toy struct {
		// Steps replaces each series by whether it is positive, so that its mean is a step function.
		Steps bool `toml:"steps"`
		// Bias is added to x, and stands for the error of a grid.
		Bias float64 `toml:"bias"`
		// Broken fails every solve.
		Broken bool `toml:"broken"`
	} `toml:"toy"`
}

type toyParameters struct {
	A      float64 `name:"a" range:"(-inf,inf)"`
	B      float64 `name:"b" range:"(-inf,inf)"`
	C      float64 `name:"c" range:"(-inf,inf)" default:"0"`
	Hazard float64 `name:"hazard" range:"[0,1]" default:"0"`
}

func (*toy) Validate() error { return nil }

func (*toy) Describe() model.Description {
	return model.Description{Parameters: toyDeclared, Series: []model.Quantity{{Name: "x"}, {Name: "y"}, {Name: "z"}}, PeriodsPerYear: 1}
}

var toyDeclared = model.Declare[toyParameters]()

func (m *toy) NewSolver(model.Host) (model.Solver, error) { return &toySolver{toy: *m}, nil }

func (m *toy) Refinements() []model.Refinement {
	finer := *m
	finer.Toy.Bias = 0
	return []model.Refinement{{Change: "toy.bias=0", Model: &finer}}
}

type toySolver struct {
	toy
	toyParameters
	// shocks are kept for the last simulation, as a search repeats it.
	drawn  model.Simulation
	shocks [][4]float64
}

func (s *toySolver) Solve(_ context.Context, values []float64) (model.Solution, error) {
	if s.Toy.Broken {
		return nil, errors.New("division by zero in the price")
	}
	s.toyParameters = toyParameters{values[0], values[1], values[2], values[3]}
	return s, nil
}

func (s *toySolver) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	if s.drawn != sim {
		s.drawn, s.shocks = sim, s.shocks[:0]
	}
	path := toyPath{solver: s, standings: make([]model.Standing, sim.Periods)}
	for p := range sim.Paths {
		for k, draws := len(s.shocks), random.New(sim.Seed); k < (p+1)*sim.Periods; k++ {
			e, f, g := draws.Normal(4*k), draws.Normal(4*k+1), draws.Normal(4*k+2)
			s.shocks = append(s.shocks, [4]float64{1.4142135623730951 * e, 0.7071067811865476*e + 1.224744871391589*f, 2 * g, draws.Uniform(4*k + 3)})
		}
		path.shocks = s.shocks[p*sim.Periods:]
		for t := range path.standings {
			if path.standings[t] = model.Repaying; path.shocks[t][3] < s.Hazard {
				path.standings[t] = model.Defaulting
			}
		}
		if !visit(path) {
			break
		}
	}
	return nil
}

type toyPath struct {
	solver    *toySolver
	shocks    [][4]float64
	standings []model.Standing
}

func (p toyPath) Standings() []model.Standing { return p.standings }

func (p toyPath) Read(series, from int, into []float64) {
	s := p.solver
	mean := [...]float64{s.A + s.C + s.Toy.Bias, s.B, s.A + s.B}[series]
	for t := range into {
		if into[t] = mean + p.shocks[from+t][series]; s.Toy.Steps && into[t] > 0 {
			into[t] = 1
		} else if s.Toy.Steps {
			into[t] = 0
		}
	}
}

// toySpec has data of 100 periods and simulations four times as long.
const toySpec = `
version = 1
model = "toy"
moments = ["sd(x)"]
parameters = { a = 0, b = 0 }
estimate = { a = [-2, 2], b = [-2, 2] }
target = [{ moment = "mean(x)", value = 0.1 }, { moment = "mean(y)", value = 0.2 }, { moment = "mean(z)", value = 0.6 }]
weighting = { covariance = [[0.02, 0.01, 0], [0.01, 0.02, 0], [0, 0, 0.04]] }
simulation = { paths = 4, periods = 100, burn_in = 0, sample = "all" }
search = { evaluations = 400, repeats = 0 }
inference = { sample_periods = 100, points = 20, data_sets = 0 }
`

func loadToy(tb testing.TB, overrides ...string) *spec.Spec {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "toy.toml")
	if err := os.WriteFile(path, []byte(toySpec), 0o600); err != nil {
		tb.Fatal(err)
	}
	s, err := spec.Load(path, overrides)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// A localPool keeps up to width requests outstanding, and answers them in a scrambled order.
type localPool struct {
	width      int
	evaluators sync.Pool
}

func (p *localPool) Run(ctx context.Context, plan evaluation.Plan) error {
	evaluator, ok := p.evaluators.Get().(*evaluation.Evaluator)
	if !ok {
		evaluator = evaluation.NewEvaluator(model.Host{})
	}
	defer p.evaluators.Put(evaluator)
	type asked struct {
		ticket  evaluation.Ticket
		request evaluation.Request
	}
	var waiting []asked
	for n := 0; ; n++ {
		for len(waiting) < max(p.width, 1) {
			ticket, request, ok := plan.Ask()
			if !ok {
				break
			}
			waiting = append(waiting, asked{ticket, request})
		}
		if len(waiting) == 0 {
			return nil
		}
		k := random.New(1).Below(n, len(waiting))
		outcome, err := evaluator.Evaluate(ctx, waiting[k].request)
		if err != nil {
			return err
		}
		plan.Tell(waiting[k].ticket, outcome)
		waiting = slices.Delete(waiting, k, k+1)
	}
}
