package partial

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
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
func plainValue(s *gridSolver, theta int, debt, issued, defaulted float64) float64 {
	now := s.p.termsAt(s.theta.At(theta))
	next := issued + now.recovery*defaulted
	at := solver.Grid{Points: s.debts}.Lottery(next)
	consumption := 10*math.Exp(s.theta.At(theta)) - debt + defaulted + issued*at.Interpolate(s.price[s.row(theta, 0):])
	if next > 8.1+1e-9 {
		return math.Inf(-1)
	}
	return now.aversion.Of(consumption) - now.penalty*defaulted + s.valueUnit*at.Interpolate(s.future[s.row(theta, 0):])
}

// The Bellman equation off the grid: a search over issuance and default that uses no first-order
// condition never does better than the plan, whose value is what it claims.
func TestBestMatchesASearchOverBothChoices(t *testing.T) {
	s := solved(t, New(), parameters{common: published})
	for i := range 100 {
		draws := random.New(1).Split(i)
		theta, j := draws.Below(0, s.theta.Points), int(272*draws.Uniform(1)*draws.Uniform(2))
		state, debt, now := s.row(theta, 0)+j, s.debts[j], s.p.termsAt(s.theta.At(theta))
		best := plan{s.nextDebt[state], s.defaulted[state], s.value[state]}
		if claimed := plainValue(s, theta, debt, now.issuance(best.nextDebt, best.defaulted), best.defaulted); math.Abs(claimed-best.value) > 1e-12 {
			t.Errorf("case %d: the plan %+v is worth %v", i, best, claimed)
		}
		for issued := 0.0; issued < 8.1; issued += 0.004 {
			for share := range 41 {
				if value := plainValue(s, theta, debt, issued, debt*float64(share)/40); value > best.value+1e-9 {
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
	s.stepBack(t.Context(), solver.Point{Values: slices.Clone(s.future), Prices: slices.Clone(s.price)})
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
	image := solver.Point{Values: slices.Clone(s.future), Prices: slices.Clone(s.price)}
	for _, method := range []search{monotone, exhaustive} {
		b.Run(string(method), func(b *testing.B) {
			for s.settings.Solver.Search = method; b.Loop(); {
				s.stepBack(b.Context(), image)
			}
		})
	}
}
