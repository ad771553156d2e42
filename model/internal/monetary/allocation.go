package monetary

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A year is the problem within one year: the best allocation that the budget allows.
type year struct {
	*parameters
	productivity float64
	// publicTaste is theta gamma_g.
	publicTaste     float64
	logCreditWeight float64
}

func (p *parameters) year(logProductivity, logTaste float64) year {
	return year{p, portable.Exp(logProductivity), p.PublicWeight * portable.Exp(logTaste), portable.Log(p.CreditWeight)}
}

// firstBest is the allocation of a planner with lump-sum taxes, who gives every good one marginal utility.
func (y *year) firstBest() allocation {
	var x allocation
	for low, high := -200.0, 200.0; high-low > 1e-9; {
		logMarginal := float64((low + high) / 2)
		demand := func(weight, curvature float64) float64 {
			return portable.Exp((portable.Log(weight) - logMarginal) / curvature)
		}
		x.cash, x.credit = demand(y.CashWeight, y.CashCurvature), demand(y.CreditWeight, y.CreditCurvature)
		x.labour = 1 - demand(y.leisureWeight()/y.productivity, y.LeisureCurvature)
		x.logBalances, x.logCredit = logMarginal+portable.Log(x.cash), portable.Log(x.credit)
		if x.cash+x.credit+demand(y.publicTaste, y.PublicCurvature) > y.productivity*x.labour {
			low = logMarginal
		} else {
			high = logMarginal
		}
	}
	x.cashWorth = portable.Exp(x.logBalances)
	return x
}

// A budget is the implementability constraint, ul n = revenue + u2 c2 - owed u2 c1.
type budget struct {
	revenue float64 // Omega
	owed    float64 // K
}

// An allocation is placed by the logarithms of balances (u2 c1) and of the credit good. The budget then
// gives labour, and resources give the public good. Balances are a coordinate because in autarky the
// choice of money growth fixes them.
type allocation struct {
	logBalances, logCredit float64

	cash, credit, labour, public float64
	balances                     float64 // u2 c1
	cashWorth                    float64 // u1 c1
	creditWorth                  float64 // u2 c2
	utility                      float64

	// Derivatives of utility in log balances (b), log credit (c) and revenue (r).
	b, c, r                float64
	bb, bc, cc, br, cr, rr float64
}

const (
	// maxStep limits a Newton step in a logarithm.
	maxStep = 0.25
	// settled is a step so small that the point is taken as the maximum.
	settled      = 1e-8
	maxNewton    = 100
	maxHalvings  = 30
	utilityNoise = 1e-13
)

// labour solves ul n = surplus by Newton's method, from a guess. It also returns ul.
func (y *year) labour(surplus, n float64) (float64, float64) {
	weight := y.leisureWeight()
	for range maxNewton {
		ul := marginalUtility(weight, y.LeisureCurvature, 1-n)
		step := (surplus - float64(ul*n)) * (1 - n) / (ul * (1 + float64((y.LeisureCurvature-1)*n)))
		if math.Abs(step) < 1e-8 {
			return n + step, ul * (1 + y.LeisureCurvature*step/(1-n))
		}
		n = min(n+step, (n+1)/2)
	}
	return math.NaN(), math.NaN()
}

// evaluate fills in an allocation from its coordinates, and reports whether it is feasible.
func (y *year) evaluate(x *allocation, bud budget) bool {
	s1, s2, sl, a := y.CashCurvature, y.CreditCurvature, y.LeisureCurvature, y.productivity
	logCash := x.logBalances + float64(s2*x.logCredit) - y.logCreditWeight
	c1, c2 := portable.Exp(logCash), portable.Exp(x.logCredit)
	m := float64(y.CashWeight * portable.Exp((1-s1)*logCash))
	e := float64(y.CreditWeight * portable.Exp((1-s2)*x.logCredit))
	z := e * c1 / c2
	surplus := bud.revenue + e - float64(bud.owed*z)
	if !(surplus > 0) {
		return false
	}
	n, ul := y.labour(surplus, x.labour)
	g := float64(a*n) - c1 - c2
	if !(g > 0) {
		return false
	}
	ug := marginalUtility(y.publicTaste, y.PublicCurvature, g)
	x.cash, x.credit, x.labour, x.public = c1, c2, n, g
	x.balances, x.cashWorth, x.creditWorth = z, m, e
	x.utility = felicity(y.CashWeight, s1, c1, m/c1) + felicity(y.CreditWeight, s2, c2, e/c2) +
		felicity(y.leisureWeight(), sl, 1-n, ul) + felicity(y.publicTaste, y.PublicCurvature, g, ug)

	// Leisure and the public good depend on the surplus (S) and on private consumption (C).
	bend := sl / (1 - n)
	nS := 1 / (ul * (1 + float64(bend*n)))
	nSS := -ul * bend * (2 + (sl+1)*n/(1-n)) * nS * nS * nS
	gCC := -y.PublicCurvature * ug / g
	gS := float64((float64(a*ug) - ul) * nS)
	gSS := float64((float64(a*a*gCC)-float64(ul*bend))*nS*nS) + float64((float64(a*ug)-ul)*nSS)
	gSC := -a * gCC * nS
	sB, sC := -bud.owed*z, (1-s2)*e
	cB, cC := c1, float64(s2*c1)+c2

	x.r, x.rr = gS, gSS
	x.br, x.cr = float64(gSS*sB)+float64(gSC*cB), float64(gSS*sC)+float64(gSC*cC)
	x.b = m + float64(gS*sB) - float64(ug*cB)
	x.c = float64(s2*m) + e + float64(gS*sC) - float64(ug*cC)
	viaB, viaC := float64(gSC*sB)+float64(gCC*cB), float64(gSC*sC)+float64(gCC*cC)
	own := float64((1-s1)*m) - float64(ug*c1)
	x.bb = own + float64(gS*sB) + float64(x.br*sB) + float64(viaB*cB)
	x.bc = float64(s2*own) + float64(x.br*sC) + float64(viaB*cC)
	x.cc = float64(s2*s2*own) + float64((1+gS)*sC) - float64(s2*gS*sC) - float64(ug*c2) + float64(x.cr*sC) + float64(viaC*cC)
	return true
}

// ascent returns Newton's step, with the curvature made negative where it is not.
func (x *allocation) ascent(fixedBalances bool) (db, dc float64) {
	cc := -math.Abs(x.cc)
	if fixedBalances {
		return 0, -x.c / cc
	}
	db = (x.b - x.bc*x.c/cc) / math.Abs(x.bb-x.bc*x.bc/cc)
	return db, -(x.c + float64(x.bc*db)) / cc
}

// anticipate moves a best allocation by its first-order response to a change in the budget, and in log
// balances if those are fixed. That usually leaves Newton's method only to confirm it.
func (x *allocation) anticipate(from, to budget, logBalances float64, fixedBalances bool) {
	surplus := to.revenue - from.revenue - float64(x.balances*(to.owed-from.owed))
	x.b += float64(x.br*surplus) - float64(x.r*x.balances*(to.owed-from.owed))
	x.c += float64(x.cr*surplus) + float64(x.bc*(logBalances-x.logBalances))
	x.logBalances = logBalances
	if db, dc := x.ascent(fixedBalances); math.Abs(db)+math.Abs(dc) < maxStep {
		x.logBalances, x.logCredit = x.logBalances+db, x.logCredit+dc
	}
}

// allocate moves x to the best allocation under a budget, and reports whether it found one.
func (y *year) allocate(x *allocation, bud budget, fixedBalances bool) bool {
	for tries := 0; !y.evaluate(x, bud); tries++ {
		if tries == maxNewton {
			return false
		}
		// Consuming less leaves resources for the public good, and inflation lightens the debt.
		x.logCredit -= 0.05
		if !fixedBalances {
			x.logBalances -= 0.05
		}
	}
	for range maxNewton {
		db, dc := x.ascent(fixedBalances)
		size := max(math.Abs(db), math.Abs(dc))
		if size < settled {
			return true
		}
		b, c, floor := x.logBalances, x.logCredit, x.utility-float64(utilityNoise*(1+math.Abs(x.utility)))
		share := min(1, maxStep/size)
		for halvings := 0; ; halvings++ {
			if halvings == maxHalvings {
				return false
			}
			x.logBalances, x.logCredit = b+float64(share*db), c+float64(share*dc)
			if y.evaluate(x, bud) && x.utility >= floor {
				break
			}
			share /= 2
		}
	}
	return false
}

// A quadratic is a function of two variables, u and v, by its derivatives at a point.
type quadratic struct{ u, v, uu, uv, vv float64 }

// inBudget expands the best utility in revenue (u) and in what is owed (v), both goods adjusting.
func (x *allocation) inBudget() quadratic {
	z := x.balances
	bk, ck := -z*(x.br+x.r), -z*x.cr
	scale := 1 / (float64(x.bb*x.cc) - float64(x.bc*x.bc))
	adjustment := func(b1, c1, b2, c2 float64) float64 {
		return scale * (float64(x.cc*b1*b2) - float64(x.bc*(float64(b1*c2)+float64(c1*b2))) + float64(x.bb*c1*c2))
	}
	return quadratic{
		u: x.r, v: -z * x.r,
		uu: x.rr - float64(adjustment(x.br, x.cr, x.br, x.cr)),
		uv: float64(-z*x.rr) - float64(adjustment(x.br, x.cr, bk, ck)),
		vv: float64(z*z*x.rr) - float64(adjustment(bk, ck, bk, ck)),
	}
}

// inBalances expands the best utility in revenue (u) and in log balances (v), the credit good adjusting.
func (x *allocation) inBalances() quadratic {
	return quadratic{
		u: x.r, v: x.b,
		uu: x.rr - x.cr*x.cr/x.cc, uv: x.br - x.cr*x.bc/x.cc, vv: x.bb - x.bc*x.bc/x.cc,
	}
}

// along returns the first two derivatives of the quadratic along a curve, given those of u and v.
func (q quadratic) along(u1, u2, v1, v2 float64) (slope, curvature float64) {
	return float64(q.u*u1) + float64(q.v*v1), float64(q.u*u2) + float64(q.v*v2) + float64(q.uu*u1*u1) + float64(2*q.uv*u1*v1) + float64(q.vv*v1*v1)
}
