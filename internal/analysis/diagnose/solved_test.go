package diagnose

import (
	"context"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose/solved"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// evaluate gives the spec's targets and then the extra moments, with their warnings.
func evaluate(t *testing.T, line string, extra ...string) evaluation.Outcome {
	t.Helper()
	s := load(t, line)
	problem, err := s.DiagnosedProblem(nil, append(s.TargetNames(), extra...))
	if err == nil {
		problem, err = evaluation.DecodeProblem(problem.Encoded()) // as a worker has it
	}
	if err != nil {
		t.Fatal(err)
	}
	e := evaluation.NewEvaluator(model.Host{})
	defer e.Close() //nolint:errcheck // these solvers hold only memory
	outcome, err := e.Evaluate(t.Context(), evaluation.Request{Problem: problem, Parameters: s.Values(), Seed: s.Simulation.Seed})
	if err != nil || outcome.Failure != nil {
		t.Fatal(line, err, outcome.Failure)
	}
	return outcome
}

var flag = regexp.MustCompile(`--set ([\w.]+=(?:[\w.-]*\w)?)`)

// remedy returns the settings that a message advises.
func remedy(w model.Warning) string {
	var settings string
	for _, match := range flag.FindAllStringSubmatch(w.Message, -1) {
		settings += " " + match[1]
	}
	return settings
}

func withCode(warnings []model.Warning, code string) []model.Warning {
	return slices.DeleteFunc(slices.Clone(warnings), func(w model.Warning) bool { return w.Code != code })
}

// largestMove is the largest change in a moment, as a share of its size or of one if that is more.
func largestMove(before, after evaluation.Outcome) (move float64) {
	for i, x := range before.Moments {
		move = max(move, math.Abs(after.Moments[i]-x)/max(1, math.Abs(x)))
	}
	return move
}

const (
	taste      = "mihalache grid.income=7 income.method=rouwenhorst grid.debt=40 borrowing_taste=1e-3 solver.tolerance=1e-5 "
	capital    = "mihalache-capital grid.income=5 income.method=rouwenhorst grid.debt=15 borrowing_taste=1e-2 capital_taste=1e-2 capital.points=7 solver.tolerance=1e-4 "
	maturities = "chatterjee-eyigungor-maturities grid.income=7 income.method=rouwenhorst grid.debt=20 grid.long_debt=4 transitory_sd=0.02 solver.tolerance=1e-2 "
	production = "partial-default-production grid.income=9 grid.debt=20 grid.capital=9 simulation.paths=100 solver.mixed_tolerance=1e-2 "
)

// Every edge of every family is named where it binds, and the advice then moves the moments.
func TestEachEdgeIsNamedAndMatters(t *testing.T) {
	for line, edge := range map[string]string{
		"small grid.debt_max=0.02":                                               "grid.debt_max=0.02",
		"small grid.debt_min=-0.05 beta=0.983":                                   "grid.debt_min=-0.05",
		"small solver.method=egm grid.debt_max=0.02":                             "grid.debt_max=0.02",
		"greece grid.debt=50 grid.debt_max=1 simulation.paths=5":                 "grid.debt_max=1",
		"chatterjee-eyigungor grid.income=15 grid.debt=30 grid.debt_max=0.3":     "grid.debt_max=0.3",
		taste + "grid.debt_max=0.15":                                             "grid.debt_max=0.15",
		capital + "capital.low=0.99 capital.high=1.02":                           "capital.low=0.99",
		capital + "capital.low=0.9 capital.high=1":                               "capital.high=1",
		maturities + "grid.debt_max=0.1 grid.long_debt_max=0.1":                  "grid.debt_max=0.1",
		maturities + "grid.debt_max=0.1 grid.long_debt_max=0.2":                  "grid.long_debt_max=0.2",
		"partial-default grid.debt=40 grid.debt_max=2 simulation.paths=100":      "grid.debt_max=2",
		"partial-default grid.debt=40 income.width=2 simulation.paths=100":       "income.width=2",
		production + "grid.capital_max=14":                                       "grid.capital_max=14",
		production + "grid.capital_min=24 grid.capital_max=40":                   "grid.capital_min=24",
		"monetary-no-default grid.income=9 grid.debt_max=0.6 simulation.paths=5": "grid.debt_max=0.6",
		"monetary grid.income=19 income.width=2 simulation.paths=5":              "income.width=2",
	} {
		t.Run(edge, func(t *testing.T) {
			extra := []string{"mean(debt)", "sd(consumption)"}
			before := evaluate(t, line, extra...)
			at := slices.IndexFunc(before.Warnings, func(w model.Warning) bool { return w.Code == GridBinds && strings.Contains(w.Message, edge+" ") })
			if at < 0 {
				t.Fatalf("%s: no warning names the edge: %q", line, before.Warnings)
			}
			if move := largestMove(before, evaluate(t, line+remedy(before.Warnings[at]), extra...)); move < 0.01 {
				t.Errorf("%s:%s moves the moments by %.2g only", line, remedy(before.Warnings[at]), move)
			}
		})
	}
}

// An edge can be rare in a history, and still shape the windows before its defaults.
func TestAnEdgeIsFoundInTheWindows(t *testing.T) {
	got := withCode(evaluate(t, "argentina beta=0.982").Warnings, GridBinds)
	want(t, "argentina", got, "grid_binds of the sampled periods")
}

func TestAChainIsJudgedByWhatItSimulates(t *testing.T) {
	const long = " simulation.paths=40 simulation.periods=10000 commitment=1 grid.debt=5 grid.debt_min=0"
	for _, line := range []string{
		"small rho=0.99 income.method=tauchen-hussey", "small rho=0.99 grid.income=5", "small grid.income=9",
		"small income.width=1.5", "small income.width=1.5 solver.smooth=true",
	} {
		before := evaluate(t, line+long, "sd(income)")
		got := withCode(before.Warnings, CoarseChain)
		if len(got) != 1 {
			t.Fatalf("%s: %q", line, before.Warnings)
		}
		var onChain float64 // stays zero for a chain that never moves
		if _, rest, moves := strings.Cut(got[0].Message, "income has a standard deviation of "); moves {
			_, _ = fmt.Sscanf(rest, "%f", &onChain)
		}
		if simulated := before.Moments[2]; math.Abs(simulated-onChain) > 0.03*onChain+1e-9 {
			t.Errorf("%s simulates %.4g, and says %q", line, simulated, got[0].Message)
		}
		s := load(t, line)
		process := 100 * s.Parameters["innovation_sd"] / math.Sqrt(1-s.Parameters["rho"]*s.Parameters["rho"])
		after := evaluate(t, line+long+remedy(got[0]), "sd(income)")
		if want(t, line+remedy(got[0]), withCode(after.Warnings, CoarseChain)); math.Abs(after.Moments[2]/process-1) > 0.06 {
			t.Errorf("%s simulates %.4g, and the process has %.4g", line+remedy(got[0]), after.Moments[2], process)
		}
	}
	want(t, "taste", withCode(evaluate(t, taste+"income.method=tauchen").Warnings, CoarseChain), "coarse_chain --set grid.income=")
}

func TestSelectedSamplesGivesTheMomentsWithoutKeep(t *testing.T) {
	const line = "small " + windows + "20 "
	all := evaluate(t, line)
	want(t, line, evaluate(t, line+"simulation.keep=mean(output)>-10").Warnings)
	want(t, line, evaluate(t, line+"simulation.keep=mean(output)>8").Warnings,
		fmt.Sprintf("selected_samples Without it mean(spread) is %.4g", all.Moments[0]))
	want(t, line, Outcome(evaluate(t, line+"simulation.keep=mean(output)>99")),
		"fallback whole paths", fmt.Sprintf("selected_samples drops %d of %[1]d samples", all.Samples))
	want(t, line, evaluate(t, line, "mean(debt|output>15)").Warnings, "selected_samples most leave a moment undefined")
}

func TestExactMomentsThatAreSimulatedAreNamed(t *testing.T) {
	want(t, "exact", evaluate(t, taste).Warnings)
	want(t, "autocorr", evaluate(t, taste+"simulation.paths=2", "autocorr(output)").Warnings, "unused_setting needs paths")
	want(t, "filter", evaluate(t, taste+"simulation.paths=2 simulation.detrend.spread=linear").Warnings, "unused_setting simulation.detrend")
	want(t, "seed", ExactSimulation(load(t, "mihalache simulation.seed=2")), "unused_setting simulation.seed")
}

// foreign is a model that tells nothing but its series. Its income has the given share of the innovations that it should have.
type foreign struct{ innovations, limit float64 }

func (foreign) Validate() error                            { return nil }
func (foreign) NewSolver(model.Host) (model.Solver, error) { return nil, nil }

func (foreign) Describe() model.Description {
	return model.Description{
		Parameters: []model.Parameter{{Name: "rho"}, {Name: "innovation_sd"}}, Series: []model.Quantity{{Name: "income"}, {Name: "at_income_max"}},
	}
}

func (f foreign) Simulate(_ context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	for path := range sim.Paths {
		draws, x := random.New(sim.Seed).Split(path), 0.0
		columns := model.Columns{Standing: make([]model.Standing, sim.Periods), Series: [][]float64{nil, make([]float64, sim.Periods)}}
		for t := range sim.Periods {
			if x = 0.9*x + 2*f.innovations*draws.Normal(t); x > f.limit {
				columns.Series[1][t] = 1
			}
			columns.Series[0] = append(columns.Series[0], x)
		}
		visit(columns)
	}
	return nil
}

func TestAForeignModelIsCheckedByItsSeries(t *testing.T) {
	check := func(f foreign, paths, periods int, seed uint64) []model.Warning {
		rule := sampling.DefaultRule()
		rule.Paths, rule.Periods = paths, periods
		got, err := solved.Check(t.Context(), solved.Economy{Model: f, Values: []float64{0.9, 0.02}, Solution: f, Rule: rule, Seed: seed}, nil, sampling.Result{})
		if err != nil {
			t.Fatal(err)
		}
		return got
	}
	for seed := range uint64(50) {
		want(t, "a short simulation of the right process", check(foreign{1, 99}, 1, 300, seed))
	}
	want(t, "narrow", check(foreign{0.8, 99}, 4, 5000, 1), "coarse_chain the process has 4.59%")
	want(t, "still", check(foreign{0, 99}, 1, 300, 1), "coarse_chain never moves")
	want(t, "capped", check(foreign{1, 5}, 1, 5000, 1), "grid_binds at_income_max")
}

func TestEachFamilyWidensEachOfItsEdges(t *testing.T) {
	for _, name := range spec.Presets() {
		s := load(t, name)
		var changes []string
		for _, r := range s.Model.(model.Refiner).Refinements() {
			changes = append(changes, r.Change)
			if named := load(t, name+" "+r.Change).Model; fmt.Sprint(named) != fmt.Sprint(r.Model) {
				t.Errorf("%s: %s gives %v, and stands for %v", name, r.Change, named, r.Model)
			}
		}
		for _, edge := range s.Model.(model.EdgeLister).Edges(s.Parameters) {
			if !slices.Contains(changes, edge.Wider) {
				t.Errorf("%s: no refinement widens %s: %q", name, edge.Setting, changes)
			}
		}
	}
}

// slowPresets take half a second or more to solve. make check-warnings includes them.
var slowPresets = regexp.MustCompile(`^(aguiar|bianchi|hatchondo|na-|debt-brake|spread-brake|chatterjee-eyigungor|mihalache|partial-default-production)`)

// A preset warns of an edge if and only if moving that edge outwards moves a target by over 2%.
func TestPresetsWarnOfAnEdgeExactlyWhereItMatters(t *testing.T) {
	for _, name := range spec.Presets() {
		if slowPresets.MatchString(name) && os.Getenv("SOVSMM_ALL_PRESETS") == "" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			s := load(t, name)
			before, moves := evaluate(t, name), map[string]float64{}
			for _, edge := range s.Model.(model.EdgeLister).Edges(s.Parameters) {
				if _, known := moves[edge.Wider]; !known {
					moves[edge.Wider] = largestMove(before, evaluate(t, name+" "+edge.Wider))
				}
				if name == "greece-converged" {
					// Its points end at the natural debt limit, so more of them refine the grid whatever its top.
					points := " " + strings.Fields(edge.Wider)[1]
					moves[edge.Wider] = largestMove(evaluate(t, name+points), evaluate(t, name+" "+edge.Wider))
				}
				warned := slices.ContainsFunc(before.Warnings, func(w model.Warning) bool { return strings.Contains(w.Message, edge.Setting+" ") })
				if t.Logf("%s: warned %t, moves %.2g", edge.Setting, warned, moves[edge.Wider]); warned != (moves[edge.Wider] > 0.02) {
					t.Fail()
				}
			}
			if got := withCode(before.Warnings, CoarseChain); (len(got) > 0) != (name == "mihalache-capital") {
				t.Errorf("of its chain: %q", got)
			}
		})
	}
}
