package study

import (
	"context"
	"testing"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

func init() {
	model.Register(model.Family{Name: "ar1-plus-noise", New: func() model.Model { return &noisyAR{} }})
}

// noisyAR's one series is an AR(1) plus independent noise.
type noisyAR struct {
	rho, innovation, noise float64
	// draws are kept for the last seed, as a search repeats it.
	seed  uint64
	draws []float64
	x     []float64
}

var noisyARDeclared = model.Declare[struct {
	Rho        float64 `name:"rho" range:"(-1,1)"`
	Innovation float64 `name:"innovation" range:"[0,inf)"`
	Noise      float64 `name:"noise" range:"[0,inf)"`
}]()

func (*noisyAR) Validate() error                            { return nil }
func (*noisyAR) NewSolver(model.Host) (model.Solver, error) { return &noisyAR{}, nil }
func (m *noisyAR) Standings() []model.Standing              { return make([]model.Standing, len(m.x)) }
func (m *noisyAR) Read(_, from int, into []float64)         { copy(into, m.x[from:]) }

func (*noisyAR) Describe() model.Description {
	return model.Description{Parameters: noisyARDeclared, Series: []model.Quantity{{Name: "x"}}, PeriodsPerYear: 1}
}

func (m *noisyAR) Solve(_ context.Context, values []float64) (model.Solution, error) {
	m.rho, m.innovation, m.noise = values[0], values[1], values[2]
	return m, nil
}

func (m *noisyAR) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	if m.seed != sim.Seed {
		m.seed, m.draws = sim.Seed, m.draws[:0]
	}
	m.x = make([]float64, sim.Periods)
	for p := range sim.Paths {
		for draws := random.New(sim.Seed); len(m.draws) < 2*(p+1)*sim.Periods; {
			m.draws = append(m.draws, draws.Normal(len(m.draws)))
		}
		state, own := 0.0, m.draws[2*p*sim.Periods:]
		for t := range m.x {
			state = m.rho*state + m.innovation*own[2*t]
			m.x[t] = state + m.noise*own[2*t+1]
		}
		if !visit(m) {
			break
		}
	}
	return nil
}

// Joining blocks biases an autocorrelation towards zero, which must not shift the bootstrap interval.
func TestCoverageOfAPersistentSeries(t *testing.T) {
	if !*full {
		t.Skip("make coverage runs it")
	}
	s := must(spec.Parse("the spec", []byte(`
version = 1
model = "ar1-plus-noise"
parameters = { rho = 0.8, innovation = 1, noise = 0.7 }
estimate = { rho = [0.3, 0.97], innovation = [0.3, 2], noise = [0.05, 2] }
target = [{ moment = "var(x)" }, { moment = "autocorr(x)" }, { moment = "autocorr(x,2)" }, { moment = "autocorr(x,3)" }, { moment = "autocorr(x,4)" }]
simulation = { paths = 5, periods = 2000, burn_in = 50, sample = "all" }
bootstrap = { draws = 500 }
search = { evaluations = 0 }
inference = { sample_periods = 2000, interval = "bootstrap", rounds = 1, points = 8, seeds = 20, samples = 0, data_sets = 0 }
montecarlo = { replications = 400, rounds = 6 }
`), nil))
	r := must(MonteCarlo(t.Context(), s, &localPool{}, model.Host{}, Options{}))
	for _, name := range r.Order {
		for kind, rate := range r.Parameters[name].Coverage {
			if t.Logf("%s %s %d of %d", name, kind, rate.Count, rate.Of); kind == estimation.BootstrapInterval && *rate.Share < 0.92 {
				t.Error("that is under 92%")
			}
		}
	}
}
