package monetary

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

var published = parameters{
	Beta: 0.96, Maturity: 0.25, CashWeight: 0.0256, CreditWeight: 0.1395, PublicWeight: 0.0093,
	CashCurvature: 1.822, CreditCurvature: 1.81, PublicCurvature: 2, LeisureCurvature: 3,
	Rho: 0.72, InnovationSD: 0.0252, Psi1: 4.84, Reentry: 0.5, Recovery: 0.63, MaxDefaultRisk: 0.7,
}

// goldenSection returns the maximum of a function with one peak. It may be minus infinity above the peak.
func goldenSection(f func(float64) float64, low, high float64) float64 {
	a, b := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	fa, fb := f(a), f(b)
	for high-low > 1e-6 {
		if fa >= fb {
			high, b, fb = b, a, fa
			a = high - (high-low)/math.Phi
			fa = f(a)
		} else {
			low, a, fa = a, b, fb
			b = low + (high-low)/math.Phi
			fb = f(b)
		}
	}
	return max(fa, fb)
}

// plainUtility takes labour from the budget by bisection, and the public good from resources.
func plainUtility(y *year, bud budget, c1, c2 float64) float64 {
	v := func(x, sigma float64) float64 { return (math.Pow(x, 1-sigma) - 1) / (1 - sigma) }
	surplus := bud.revenue + y.CreditWeight*math.Pow(c2, -y.CreditCurvature)*(c2-bud.owed*c1)
	low, high := 0.0, 1.0
	for range 50 {
		if n := (low + high) / 2; y.leisureWeight()*math.Pow(1-n, -y.LeisureCurvature)*n < surplus {
			low = n
		} else {
			high = n
		}
	}
	g := y.productivity*low - c1 - c2
	if g <= 0 {
		return math.Inf(-1)
	}
	return y.CashWeight*v(c1, y.CashCurvature) + y.CreditWeight*v(c2, y.CreditCurvature) +
		y.leisureWeight()*v(1-low, y.LeisureCurvature) + y.publicTaste*v(g, y.PublicCurvature)
}

func TestAllocateMatchesANestedSearch(t *testing.T) {
	for i := range 20 {
		draws, p := random.New(1).Split(i), published
		p.LeisureCurvature, p.PublicCurvature = 2.5+draws.Uniform(0), 1.5+draws.Uniform(1)
		y := p.year(0.2*draws.Uniform(2)-0.1, 0)
		bud := budget{owed: 2 * draws.Uniform(3)}
		bud.revenue = 0.2 + 0.2*bud.owed*draws.Uniform(4)
		x := y.firstBest()
		if !y.allocate(&x, bud, false) {
			t.Fatalf("case %d has no allocation", i)
		}
		want := goldenSection(func(c2 float64) float64 {
			return goldenSection(func(c1 float64) float64 { return plainUtility(&y, bud, c1, c2) }, 0.001, 0.12)
		}, 0.05, 0.25)
		if math.Abs(x.utility-want) > 1e-8 {
			t.Errorf("case %d: utility is %v, and a search finds %v", i, x.utility, want)
		}
	}
}

func solved(t *testing.T) *gridSolver {
	t.Helper()
	m := New()
	m.Grid.Income = 13
	s := newSolver(*m)
	if err := s.solve(t.Context(), published); err != nil {
		t.Fatal(err)
	}
	return s
}

// The government's own optimality, at debts between the nodes: no other choice on a fine grid is better.
func TestDecideMatchesAnExhaustiveSearch(t *testing.T) {
	s := solved(t)
	for i := range 200 {
		draws := random.New(2).Split(i)
		regime, state := i%regimes, draws.Below(0, len(s.years))
		g := government{&s.years[state], &s.schedules[regime][state], 3 * draws.Uniform(1), regime == inDefault}
		d := decision{allocation: g.firstBest(), control: 0.3 * draws.Uniform(2)}
		// The second pass knows its own money growth, which the limit on borrowing needs.
		for range 2 {
			if !g.decide(&d) {
				t.Fatalf("case %d has no decision", i)
			}
		}
		others := economy.NewAxis(500, -0.4, 0.4)
		if !g.autarky {
			others = economy.NewAxis(500, 0, max(g.schedule.limit, d.control))
		}
		rival := d
		for j := range others.Points {
			if rival.control = others.At(j); g.try(&rival) && rival.value > d.value+1e-9 {
				t.Fatalf("case %d: %v is better than %v by %g", i, rival.control, d.control, rival.value-d.value)
			}
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	s := solved(t)
	for regime, control := range [regimes]float64{1.213, 0.031} {
		g := government{&s.years[4], &s.schedules[regime][4], 1.1, regime == inDefault}
		const h = 1e-3
		var d [3]decision
		for i := range d {
			if d[i] = (decision{allocation: g.firstBest(), control: control + h*float64(i-1)}); !g.try(&d[i]) {
				t.Fatal("no allocation")
			}
		}
		slope, curvature := (d[2].value-d[0].value)/(2*h), (d[2].value-2*d[1].value+d[0].value)/(h*h)
		if math.Abs(slope-d[1].slope) > 1e-6 || math.Abs(curvature/d[1].curvature-1) > 1e-3 {
			t.Errorf("regime %d: got %v and %v, want %v and %v", regime, d[1].slope, d[1].curvature, slope, curvature)
		}
	}
}

// With straight lines in each regime, the expectation is that of a truncated normal.
func TestExpectSplitsAtTheThreshold(t *testing.T) {
	p := published
	p.Psi0 = 0.03
	in := newIntegrator(&p, economy.IncomeAxis(9, 9, p.Rho, p.InnovationSD))
	var into, chosen, repay, def layer
	for _, l := range []*layer{&into, &chosen, &repay, &def} {
		l.resize(len(in.knots))
	}
	const threshold = -0.02
	for k, x := range in.knots {
		repay[valueOf][k], def[valueOf][k], repay[bondOf][k], def[bondOf][k] = x, threshold, 1, 0.4
	}
	in.expect(&into, &chosen, &repay, &def, 1)
	z := threshold / p.InnovationSD
	risk := (1 + math.Erf(z/math.Sqrt2)) / 2
	value := threshold*risk + p.InnovationSD*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)
	for f, want := range map[int]float64{riskOf: risk, bondOf: 1 - 0.6*risk, valueOf: value} {
		if got := into[f][4]; math.Abs(got-want) > 1e-12 {
			t.Errorf("function %d: got %v, want %v", f, got, want)
		}
	}
}

// The presets' bounds, which "make convergence" draws from, hold most of these parameters fixed.
func TestConvergesWidely(t *testing.T) {
	s := newSolver(*New())
	for i := range 4 {
		p, draws := published, random.New(3).Split(i)
		for k, c := range []struct {
			parameter *float64
			low, high float64
		}{
			{&p.CashWeight, 0.015, 0.04}, {&p.CreditWeight, 0.1, 0.2}, {&p.PublicWeight, 0.006, 0.014},
			{&p.CashCurvature, 1.5, 2.2}, {&p.CreditCurvature, 1.5, 2.2}, {&p.Psi0, 0, 0.05}, {&p.Psi1, 2, 8},
			{&p.Rho, 0.6, 0.85}, {&p.InnovationSD, 0.015, 0.035}, {&p.Recovery, 0.5, 0.8}, {&p.Reentry, 0.3, 0.7},
		} {
			*c.parameter = c.low + (c.high-c.low)*draws.Uniform(k)
		}
		if err := s.solve(t.Context(), p); err != nil {
			t.Errorf("%+v: %v", p, err)
		}
	}
}
