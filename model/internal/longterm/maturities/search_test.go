package maturities

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// maturityPaper is the economy of the paper's table 10.
func maturityPaper() parameters {
	return parameters{LongMaturing: 0.036, TransitoryParameters: longterm.TransitoryParameters{TransitorySD: 0.003}, Parameters: longterm.Parameters{
		Beta: 0.94, RiskAversion: 2, RiskFreeRate: 0.01, Reentry: 0.0385, Rho: 0.948503, InnovationSD: 0.027092,
		D0: -0.21, D1: 0.27, Maturing: 0.083, Coupon: 0.03,
	}}
}

// decidePlainly tries every choice at every position.
func (g *government) decidePlainly(r solver.Row) {
	g.decideBy(r, func(positions part, sets []choiceSet, _ float64) {
		g.search.prune(positions, nil, 0)
		for _, c := range sets {
			g.search.assign(c.box, c.choices)
		}
	})
}

// unsolved returns an economy at its first guess.
func unsolved(tb testing.TB, m *Model, p parameters) *equilibrium {
	tb.Helper()
	e := new(equilibrium)
	if err := e.Build(m, p, 1); err != nil {
		tb.Fatal(err)
	}
	e.Values, e.Prices = make([]float64, len(e.Income)*e.Positions()), slices.Repeat(e.FirstPrices, len(e.Income))
	return e
}

// image applies the equations to the economy's point.
func (e *equilibrium) image(decide func(*government, solver.Row)) solver.Point {
	to := solver.Point{Values: slices.Clone(e.Values), Prices: slices.Clone(e.Prices)}
	future, payoff := slices.Clone(e.Values), slices.Clone(e.Prices)
	e.Borrower.Of(future, e.Values)
	for state := range e.Income {
		row := func(matrix []float64) []float64 { return longterm.RowOf(matrix, state, len(matrix)/len(e.Income)) }
		for part := range e.Parts {
			decide(e.governments[0], solver.Row{State: state, Part: part, Future: row(future), Price: row(e.Prices), Value: row(to.Values), Payoff: row(payoff)})
		}
	}
	e.Lenders.Of(to.Prices, payoff)
	return to
}

// stepGap takes a step, and returns the largest difference between the two searches.
func (e *equilibrium) stepGap() float64 {
	want := e.image((*government).decidePlainly)
	e.Point = e.image((*government).decide)
	if floats.HasNaN(e.Values) || floats.HasNaN(e.Prices) {
		return math.NaN()
	}
	return max(floats.Distance(e.Values, want.Values, math.Inf(1)), floats.Distance(e.Prices, want.Prices, math.Inf(1)))
}

// Noise makes prices and values rise with debt in places, which would defeat a search by brackets.
func TestSearchLosesNoBestChoice(t *testing.T) {
	for _, trade := range []trading{oneBond, bothBonds} {
		for _, aversion := range []float64{0.5, 1, 2, 6} {
			t.Run(fmt.Sprint(trade, "/", aversion), func(t *testing.T) {
				m, p := newModel(), maturityPaper()
				m.Grid.Income, m.Grid.Debt, m.Grid.LongDebt, m.Grid.DebtMax, m.Economy.Trade = 3, 31, 5, 2, trade
				p.RiskAversion, p.TransitorySD, p.Maturing = aversion, 0.01, 0.6
				pruned := unsolved(t, m, p)
				for step := range 20 {
					noise, size := random.New(1).Split(step), []float64{0, 1e-3, 0, 0.1}[step%4]
					for i := range pruned.Prices {
						pruned.Prices[i] *= 1 - size*noise.Uniform(2*i)
					}
					for i := range pruned.Values {
						pruned.Values[i] += size * noise.Uniform(2*i+1)
					}
					if gap := pruned.stepGap(); !(gap <= 1e-12) {
						t.Fatalf("in step %d the searches differ by %g", step, gap)
					}
				}
			})
		}
	}
}

// Both searches make the same iteration, near an equilibrium, with the same thresholds and integrals. With
// both bonds traded the plain one tries all pairs, and the search must be 20 times faster.
func BenchmarkMaturitiesAgainstPlainSearch(b *testing.B) {
	for _, trade := range []trading{oneBond, bothBonds} {
		b.Run("trade="+string(trade), func(b *testing.B) {
			m := newModel()
			m.Grid.Income, m.Economy.Trade = 11, trade
			pruned := unsolved(b, m, maturityPaper())
			for range 60 {
				pruned.Point = pruned.image((*government).decide)
			}
			var taken [2]time.Duration
			for b.Loop() {
				for i, decide := range []func(*government, solver.Row){(*government).decide, (*government).decidePlainly} {
					start := time.Now()
					pruned.image(decide)
					taken[i] += time.Since(start)
				}
			}
			ratio, gap := taken[1].Seconds()/taken[0].Seconds(), pruned.stepGap()
			if b.ReportMetric(ratio, "times-faster"); !(gap <= 1e-9) || trade == bothBonds && ratio < 20 {
				b.Errorf("it is %.1f times faster, and the searches differ by %.2g", ratio, gap)
			}
		})
	}
}
