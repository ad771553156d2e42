package partial

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
)

var published = common{
	Beta: 0.86185, RiskAversion: 2, RiskFreeRate: 0.0406, Rho: 0.86759, InnovationSD: 0.0413, OutputScale: 10,
	Penalty: 0.00926249, Recovery: 0.348875, RecoveryElasticity: -0.688391,
}

func solved(t testing.TB, m model.Model, p parameters) *gridSolver {
	t.Helper()
	created, err := m.NewSolver(model.Host{})
	if err == nil {
		err = created.(*gridSolver).solve(t.Context(), p)
	}
	if err != nil {
		t.Fatal(err)
	}
	return created.(*gridSolver)
}

// plainValue is the objective of equation 7, for any issuance and default.
func plainValue(d *debtor, issued, defaulted float64) float64 {
	next := issued + d.recovery*defaulted
	j, up := d.grid.locate(next)
	consumption := d.resources - d.debt + defaulted + issued*(d.price[j]+up*(d.price[j+1]-d.price[j]))
	if consumption <= 0 || up > 1+1e-9 {
		return math.Inf(-1)
	}
	return d.aversion.Of(consumption) - d.penalty*defaulted + d.future[j] + up*(d.future[j+1]-d.future[j])
}

// The Bellman equation off the grid: a search over issuance and default that uses no first-order
// condition never does better than the plan, whose value is what it claims.
func TestBestMatchesASearchOverBothChoices(t *testing.T) {
	s := solved(t, New(), parameters{common: published})
	for i := range 100 {
		draws := random.New(1).Split(i)
		theta := draws.Below(0, s.theta.Points)
		m := s.market(theta, 0)
		d := debtor{&m, 10 * math.Exp(s.theta.At(theta)), 8.1 * draws.Uniform(1) * draws.Uniform(2)}
		best := d.best(0, len(m.price)-1)
		if claimed := plainValue(&d, d.issuance(best.nextDebt, best.defaulted), best.defaulted); math.Abs(claimed-best.value) > 1e-12 {
			t.Errorf("case %d: the plan %+v is worth %v", i, best, claimed)
		}
		for issued := 0.0; issued < 8.1; issued += 0.004 {
			for share := range 41 {
				if value := plainValue(&d, issued, d.debt*float64(share)/40); value > best.value+1e-9 {
					t.Fatalf("case %d: issuing %v beats %+v by %g", i, issued, best, value-best.value)
				}
			}
		}
	}
}

// withCapital solves a production economy roughly.
func withCapital(tb testing.TB, income, capital, debt int) *gridSolver {
	tb.Helper()
	m, p := NewProduction(), parameters{published, 0.33, 13.22, 0.08, 5}
	p.Beta, p.Penalty, p.Recovery, p.RecoveryElasticity = 0.855, 0.01338, 0.2, -2.4
	m.Grid.Income, m.Grid.Capital, m.Grid.Debt, m.Solver.MixedTolerance = income, capital, debt, 1e-3
	return solved(tb, m, p)
}

// Capital is chosen by a local search, which can miss a distant peak. That must be rare and cost little.
func TestClimbingMatchesAnExhaustiveSearch(t *testing.T) {
	s := withCapital(t, 7, 41, 30)
	climbed := slices.Clone(s.value)
	s.settings.Solver.Search = exhaustive
	s.stepBack(t.Context(), s.unknowns, make([]float64, len(s.unknowns)))
	missed, worst := 0, 0.0
	for state, value := range s.value {
		if loss := (value - climbed[state]) / s.valueUnit; loss > 1e-9 {
			missed, worst = missed+1, max(worst, loss)
		}
	}
	t.Logf("%d of %d states lose, by at most %.1e of a year's output", missed, len(climbed), worst)
	if missed > len(climbed)/1000 || worst > 5e-3 {
		t.Fail()
	}
}

// One iteration at the equilibrium, with 5 x 41 x 137 states.
func BenchmarkIteration(b *testing.B) {
	s := withCapital(b, 5, 41, 137)
	image := make([]float64, len(s.unknowns))
	for _, method := range []search{monotone, exhaustive} {
		b.Run(string(method), func(b *testing.B) {
			for s.settings.Solver.Search = method; b.Loop(); {
				s.stepBack(b.Context(), s.unknowns, image)
			}
		})
	}
}
