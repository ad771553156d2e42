package counterfactual

import (
	"context"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/analysis/study"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

func init() {
	model.Register(model.Family{Name: "endowment", New: func() model.Model { return &endowment{} }})
}

// In an endowment economy log consumption is independent over time, with mean level (1 - tax) and standard
// deviation risk. Its welfare has a closed form.
type endowment struct{ level, risk, tax, aversion float64 }

var declared = model.Declare[struct {
	Level    float64 `name:"level" range:"(-inf,inf)"`
	Risk     float64 `name:"risk" range:"(0,1)"`
	Tax      float64 `name:"tax" range:"[0,1]"`
	Aversion float64 `name:"risk_aversion" range:"(0,inf)"`
}]()

func (*endowment) Validate() error                            { return nil }
func (*endowment) NewSolver(model.Host) (model.Solver, error) { return &endowment{}, nil }

func (*endowment) Describe() model.Description {
	return model.Description{
		Parameters: declared, Series: []model.Quantity{{Name: "consumption"}}, Statistics: []model.Quantity{{Name: "welfare"}}, PeriodsPerYear: 1,
	}
}

func (e *endowment) Solve(_ context.Context, values []float64) (model.Solution, error) {
	if *e = (endowment{values[0], values[1], values[2], values[3]}); e.tax > 0.9 && e.level > 0.1 {
		return nil, model.ErrNotConverged
	}
	return e, nil
}

func (e *endowment) Statistic(context.Context, int, model.Simulation) (float64, error) {
	return math.Exp(e.level*(1-e.tax) + (1-e.aversion)*e.risk*e.risk/2), nil
}

func (e *endowment) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	path := model.Columns{Standing: make([]model.Standing, sim.Periods), Series: [][]float64{make([]float64, sim.Periods)}}
	for p := range sim.Paths {
		for t, draws := 0, random.New(sim.Seed).Split(p); t < sim.Periods; t++ {
			path.Series[0][t] = 100 * (e.level*(1-e.tax) + e.risk*draws.Normal(t))
		}
		if !visit(path) {
			break
		}
	}
	return nil
}

func load(t *testing.T, overrides ...string) *spec.Spec {
	t.Helper()
	s, err := spec.Parse("the spec", []byte(`
version = 1
model = "endowment"
parameters = { level = 0.1, risk = 0.2, tax = 0, risk_aversion = 3 }
estimate = { level = [-0.2, 0.4], risk = [0.05, 0.5] }
simulation = { paths = 10, periods = 40, burn_in = 0, sample = "all" }
search = { evaluations = 60, chains = 1 }
inference = { sample_periods = 40, points = 8, seeds = 8, samples = 0, checks = false }
`), overrides)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func pool() evaluation.Pool { return evaluation.Serial(evaluation.NewEvaluator(model.Host{}).Evaluate) }

func run(t *testing.T, s *spec.Spec, changes ...string) *results.Counterfactual {
	t.Helper()
	c, err := New(s, changes, []string{"mean(consumption)"})
	if err != nil {
		t.Fatal(err)
	}
	r, err := c.Run(t.Context(), pool(), func(int, int) {})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func withPoints(t *testing.T, overrides ...string) *spec.Spec {
	return load(t, append(overrides, "uncertainty.method=confidence_set", "uncertainty.level=0.95",
		"uncertainty.points.level=[0,0.1,0.3]", "uncertainty.points.risk=[0.3,0.2,0.1]")...)
}

func TestEffectsAndWelfareHaveTheirClosedForms(t *testing.T) {
	r := run(t, withPoints(t), "tax=0.5")
	effect := r.Moments["mean(consumption)"]
	near(t, "the difference", *effect.Difference, -5, 1e-9)
	near(t, "the band's low end", effect.Interval[0], -15, 1e-9)
	near(t, "its high end", effect.Interval[1], 0, 1e-9)
	near(t, "the gain on impact", *r.WelfareGain, 100*math.Expm1(-0.05), 1e-9)
	near(t, "its low end", r.WelfareGainInterval[0], 100*math.Expm1(-0.15), 1e-9)

	// A parameter that is changed is certain afterwards. Log utility does not mind risk.
	for aversion, want := range map[int]float64{3: 100 * math.Expm1(0.04-0.01), 1: 0} {
		r = run(t, withPoints(t, "simulation.paths=2000", fmt.Sprint("risk_aversion=", aversion)), "risk=0.1")
		near(t, "the long-run gain", *r.LongRunWelfareGain, want, 0.1)
		near(t, "the gain's low end", r.WelfareGainInterval[0], 0, 1e-9)
	}
}

func TestAChangeToTheSameValueGivesExactlyZero(t *testing.T) {
	r := run(t, withPoints(t), "tax=0")
	effect := r.Moments["mean(consumption)"]
	for _, x := range slices.Concat(effect.Interval[:], r.WelfareGainInterval[:], r.LongRunWelfareGainInterval[:],
		[]float64{*effect.Difference, *r.WelfareGain, *r.LongRunWelfareGain}) {
		near(t, "a number", x, 0, 0)
	}
}

func TestFailuresAreCountedAndBadChangesRefused(t *testing.T) {
	if r := run(t, withPoints(t), "tax=1"); r.Bands.Failed != 1 || r.Warnings[0].Code != "band_failures" {
		t.Errorf("the bands are %+v, with warnings %v", r.Bands, r.Warnings)
	}
	for change, want := range map[string]string{
		"taxes=0.5": `did you mean "tax"`, "tax=2": "--change tax=2", "search.seed=2": "does not change the economy", "tax": "KEY=VALUE",
	} {
		if _, err := New(load(t), []string{change}, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", change, err, want)
		}
	}
}

var full = flag.Bool("full", false, "measure the coverage of bands from confidence sets too")

// Each data set is 40 periods. It is estimated, and the tax is then raised and the risk removed.
func TestBandsCoverTheTrueEffect(t *testing.T) {
	methods := map[string]string{"draws": "inference.rounds=0"}
	if *full {
		methods["confidence_set"] = "inference.data_sets=400"
	}
	truth := 100 * math.Expm1(-0.05+0.04-0.0025)
	for method, setting := range methods {
		covered := 0
		for k := range 100 {
			var x []float64
			for period := range 40 {
				x = append(x, 100*(0.1+0.2*random.New(7).Split(k).Normal(period)))
			}
			mean, sd := stat.MeanStdDev(x, nil)
			s := load(t, setting, fmt.Sprint("simulation.seed=", k), fmt.Sprint("inference.seed=", k), "weighting.moments=['mean(consumption)','sd(consumption)']",
				fmt.Sprintf("weighting.covariance=[[%v,0],[0,%v]]", sd*sd/40, sd*sd/78),
				fmt.Sprintf("target=[{moment='mean(consumption)',value=%v},{moment='sd(consumption)',value=%v}]", mean, sd))
			estimate, err := study.Estimate(t.Context(), s, pool(), study.Options{})
			if err == nil {
				s, err = bands.AtEstimate(s, estimate, bands.DefaultPoints)
			}
			if err != nil {
				t.Fatal(err)
			}
			r := run(t, s, "tax=0.5", "risk=0.05")
			if band := r.WelfareGainInterval; r.Bands.Method == method && band[0] <= truth && truth <= band[1] {
				covered++
			}
		}
		if t.Logf("%s: covered %d of 100", method, covered); covered < 90 {
			t.Error("that is under 90")
		}
	}
}
