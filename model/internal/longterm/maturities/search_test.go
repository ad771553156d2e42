package maturities

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
)

// A plainGovernment tries every choice at every position.
type plainGovernment struct{ *government }

func (g plainGovernment) Decide(r longterm.Row) {
	g.quote(r)
	g.search.reset()
	for _, c := range g.search.choiceSets {
		g.search.assign(c.box, c.choices)
	}
	g.chooseAll(r)
}

// maturityPaper is the economy of the paper's table 10.
func maturityPaper() parameters {
	return parameters{LongMaturing: 0.036, TransitoryParameters: longterm.TransitoryParameters{TransitorySD: 0.003}, Parameters: longterm.Parameters{
		Beta: 0.94, RiskAversion: 2, RiskFreeRate: 0.01, Reentry: 0.0385, Rho: 0.948503, InnovationSD: 0.027092,
		D0: -0.21, D1: 0.27, Maturing: 0.083, Coupon: 0.03,
	}}
}

// searches returns the equilibrium conditions with the search and without it, and their first guess.
func searches(tb testing.TB, m *Model, p parameters) (pruned, plain *equilibrium) {
	tb.Helper()
	pruned, plain = new(equilibrium), new(equilibrium)
	for _, e := range []*equilibrium{pruned, plain} {
		if err := e.prepare(m, p, 1); err != nil {
			tb.Fatal(err)
		}
		e.begin(longterm.RiskFree)
	}
	plain.Governments[0] = plainGovernment{plain.Governments[0].(*government)}
	return pruned, plain
}

// imageGap applies both searches at the first one's point, and returns the largest difference.
func imageGap(pruned, plain *equilibrium) (gap float64) {
	plain.Iterate(pruned.Point, plain.Point)
	pruned.Iterate(fixedpoint.Point{Values: slices.Clone(pruned.Values), Prices: slices.Clone(pruned.Prices)}, pruned.Point)
	want := slices.Concat(plain.Values, plain.Prices)
	for i, got := range slices.Concat(pruned.Values, pruned.Prices) {
		gap = max(gap, math.Abs(got-want[i]))
	}
	return gap
}

// Noise makes prices and values rise with debt in places, which would defeat a search by brackets.
func TestSearchLosesNoBestChoice(t *testing.T) {
	for _, trade := range []trading{oneBond, bothBonds} {
		for _, aversion := range []float64{0.5, 1, 2, 6} {
			t.Run(fmt.Sprint(trade, "/", aversion), func(t *testing.T) {
				m, p := newModel(), maturityPaper()
				m.Grid.Income, m.Grid.Debt, m.Grid.LongDebt, m.Grid.DebtMax, m.Economy.Trade = 3, 31, 5, 2, trade
				p.RiskAversion, p.TransitorySD, p.Maturing = aversion, 0.01, 0.6
				pruned, plain := searches(t, m, p)
				for step := range 20 {
					noise, size := random.New(1).Split(step), []float64{0, 1e-3, 0, 0.1}[step%4]
					for i := range pruned.Prices {
						pruned.Prices[i] *= 1 - size*noise.Uniform(2*i)
					}
					for i := range pruned.Values {
						pruned.Values[i] += size * noise.Uniform(2*i+1)
					}
					if gap := imageGap(pruned, plain); !(gap <= 1e-12) {
						t.Fatalf("in step %d the searches differ by %g", step, gap)
					}
				}
			})
		}
	}
}

// A punctual government waits, before its first decision, until every thread has one to make.
type punctual struct {
	longterm.Government
	first   *sync.Once
	started *sync.WaitGroup
}

func (g punctual) Decide(r longterm.Row) {
	g.first.Do(g.started.Done)
	g.started.Wait()
	g.Government.Decide(r)
}

// This ends only if all the threads work at once.
func TestTwoMaturitiesUseEveryThread(t *testing.T) {
	const threads = 8
	m := newModel()
	m.Grid.Income, m.Grid.Debt = 11, 10
	e, _ := searches(t, m, maturityPaper())
	if err := e.prepare(m, maturityPaper(), threads); err != nil || len(e.Governments) != threads {
		t.Fatal(len(e.Governments), err)
	}
	var started sync.WaitGroup
	started.Add(threads)
	for i, g := range e.Governments {
		e.Governments[i] = punctual{g, new(sync.Once), &started}
	}
	e.Iterate(e.Point, e.Point)
}

// Both searches make the same iteration, near an equilibrium, with the same thresholds and integrals. With
// both bonds traded the plain one tries all pairs, and the search must be 20 times faster.
func BenchmarkMaturitiesAgainstPlainSearch(b *testing.B) {
	for _, trade := range []trading{oneBond, bothBonds} {
		b.Run("trade="+string(trade), func(b *testing.B) {
			m := newModel()
			m.Grid.Income, m.Economy.Trade = 11, trade
			pruned, plain := searches(b, m, maturityPaper())
			for range 60 {
				pruned.Iterate(pruned.Point, pruned.Point)
			}
			image := fixedpoint.Point{Values: slices.Clone(pruned.Values), Prices: slices.Clone(pruned.Prices)}
			var taken [2]time.Duration
			for b.Loop() {
				for i, e := range []*equilibrium{pruned, plain} {
					start := time.Now()
					e.Iterate(pruned.Point, image)
					taken[i] += time.Since(start)
				}
			}
			ratio, gap := taken[1].Seconds()/taken[0].Seconds(), imageGap(pruned, plain)
			if b.ReportMetric(ratio, "times-faster"); !(gap <= 1e-9) || trade == bothBonds && ratio < 20 {
				b.Errorf("it is %.1f times faster, and the searches differ by %.2g", ratio, gap)
			}
		})
	}
}
