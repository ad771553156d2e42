package longterm

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model/internal/longterm/fixedpoint"
)

// A plainTreasury tries every choice at every position.
type plainTreasury struct{ *treasury }

func (g plainTreasury) decide(r row) {
	g.quote(r)
	g.sieve.reset()
	for _, c := range g.sieve.counters {
		g.sieve.assign(c.box, c.choices)
	}
	g.chooseAll(r)
}

// maturityPaper is the economy of the paper's table 10.
func maturityPaper() parameters {
	return parameters{
		Beta: 0.94, RiskAversion: 2, RiskFreeRate: 0.01, Reentry: 0.0385, Rho: 0.948503, InnovationSD: 0.027092,
		D0: -0.21, D1: 0.27, Maturing: 0.083, LongMaturing: 0.036, Coupon: 0.03, TransitorySD: 0.003,
	}
}

// searches returns the equilibrium conditions with the sieve and without it, and their first guess.
func searches(tb testing.TB, m *maturityModel, p parameters) (sifted, plain *maturityEquilibrium) {
	tb.Helper()
	c, err := newCountry(m.settings(), p)
	if err != nil {
		tb.Fatal(err)
	}
	sifted, plain = new(maturityEquilibrium), new(maturityEquilibrium)
	for _, e := range []*maturityEquilibrium{sifted, plain} {
		if err := e.prepare(m, c, 1); err != nil {
			tb.Fatal(err)
		}
		e.begin(riskFree)
	}
	plain.governments[0] = plainTreasury{plain.governments[0].(*treasury)}
	return sifted, plain
}

// imageGap applies both searches at the first one's point, and returns the largest difference.
func imageGap(sifted, plain *maturityEquilibrium) (gap float64) {
	plain.iterate(sifted.Point, plain.Point)
	sifted.iterate(fixedpoint.Point{Values: slices.Clone(sifted.Values), Prices: slices.Clone(sifted.Prices)}, sifted.Point)
	want := slices.Concat(plain.Values, plain.Prices)
	for i, got := range slices.Concat(sifted.Values, sifted.Prices) {
		gap = max(gap, math.Abs(got-want[i]))
	}
	return gap
}

// Noise makes prices and values rise with debt in places, which would defeat a search by brackets.
func TestSieveLosesNoBestChoice(t *testing.T) {
	for _, trade := range []convention{oneBond, bothBonds} {
		for _, aversion := range []float64{0.5, 1, 2, 6} {
			t.Run(fmt.Sprint(trade, "/", aversion), func(t *testing.T) {
				m, p := newMaturityModel(), maturityPaper()
				m.Grid.Income, m.Grid.Debt, m.Grid.LongDebt, m.Grid.DebtMax, m.Economy.Trade = 3, 31, 5, 2, trade
				p.RiskAversion, p.TransitorySD, p.Maturing = aversion, 0.01, 0.6
				sifted, plain := searches(t, m, p)
				for step := range 20 {
					noise, size := random.New(1).Split(step), []float64{0, 1e-3, 0, 0.1}[step%4]
					for i := range sifted.Prices {
						sifted.Prices[i] *= 1 - size*noise.Uniform(2*i)
					}
					for i := range sifted.Values {
						sifted.Values[i] += size * noise.Uniform(2*i+1)
					}
					if gap := imageGap(sifted, plain); !(gap <= 1e-12) {
						t.Fatalf("in step %d the searches differ by %g", step, gap)
					}
				}
			})
		}
	}
}

// A punctual government waits, before its first decision, until every thread has one to make.
type punctual struct {
	government
	first   *sync.Once
	started *sync.WaitGroup
}

func (g punctual) decide(r row) {
	g.first.Do(g.started.Done)
	g.started.Wait()
	g.government.decide(r)
}

// This ends only if all the threads work at once.
func TestTwoMaturitiesUseEveryThread(t *testing.T) {
	const threads = 8
	m := newMaturityModel()
	m.Grid.Income, m.Grid.Debt = 11, 10
	e, _ := searches(t, m, maturityPaper())
	if err := e.prepare(m, e.country, threads); err != nil || len(e.governments) != threads {
		t.Fatal(len(e.governments), err)
	}
	var started sync.WaitGroup
	started.Add(threads)
	for i, g := range e.governments {
		e.governments[i] = punctual{g, new(sync.Once), &started}
	}
	e.iterate(e.Point, e.Point)
}

// Both searches make the same iteration, near an equilibrium, with the same thresholds and integrals. With
// both bonds traded the plain one tries all pairs, and the sieve must be 20 times faster.
func BenchmarkMaturitiesAgainstPlainSearch(b *testing.B) {
	for _, trade := range []convention{oneBond, bothBonds} {
		b.Run("trade="+string(trade), func(b *testing.B) {
			m := newMaturityModel()
			m.Grid.Income, m.Economy.Trade = 11, trade
			sifted, plain := searches(b, m, maturityPaper())
			for range 60 {
				sifted.iterate(sifted.Point, sifted.Point)
			}
			image := fixedpoint.Point{Values: slices.Clone(sifted.Values), Prices: slices.Clone(sifted.Prices)}
			var taken [2]time.Duration
			for b.Loop() {
				for i, e := range []*maturityEquilibrium{sifted, plain} {
					start := time.Now()
					e.iterate(sifted.Point, image)
					taken[i] += time.Since(start)
				}
			}
			ratio, gap := taken[1].Seconds()/taken[0].Seconds(), imageGap(sifted, plain)
			if b.ReportMetric(ratio, "times-faster"); !(gap <= 1e-9) || trade == bothBonds && ratio < 20 {
				b.Errorf("it is %.1f times faster, and the searches differ by %.2g", ratio, gap)
			}
		})
	}
}
