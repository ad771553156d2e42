package longterm_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// An oracle applies the papers' equations to solution.csv by brute force. It shares no code with the solver.
type oracle struct {
	parameter    map[string]float64
	chain        solver.Chain
	income, debt []float64
	price, value [][]float64
	service      float64
}

func newOracle(t *testing.T, e economy, tails solver.Tails) *oracle {
	t.Helper()
	solution := e.solve(t)
	o := &oracle{parameter: e.spec(t).Parameters, income: slices.Compact(column(solution, "income"))}
	o.price, o.value = o.matrix(solution, "price"), o.matrix(solution, "value")
	o.debt = o.matrix(solution, "debt")[0]
	var err error
	config := solver.AR1{Method: solver.Tauchen, Width: 3, Tails: tails}
	if o.chain, err = config.Chain(len(o.income), o.parameter["rho"], o.parameter["innovation_sd"]); err != nil {
		t.Fatal(err)
	}
	maturing := o.parameter["maturing"]
	o.service = maturing + o.parameter["risk_free_rate"]
	if coupon, ok := o.parameter["coupon"]; ok {
		o.service = maturing + (1-maturing)*coupon
	}
	return o
}

func (o *oracle) matrix(solution model.Solution, name string) [][]float64 {
	values := column(solution, name)
	return slices.Collect(slices.Chunk(values, len(values)/len(o.income)))
}

func crra(c, aversion float64) float64 {
	switch {
	case c <= 0:
		return math.Inf(-1)
	case aversion == 1:
		return math.Log(c)
	}
	return math.Pow(c, 1-aversion) / (1 - aversion)
}

func (o *oracle) u(c float64) float64 { return crra(c, o.parameter["risk_aversion"]) }

func (o *oracle) inDefault(y float64) float64 {
	return y - max(0, o.parameter["d0"]*y+o.parameter["d1"]*y*y)
}

func (o *oracle) expect(i int, f func(next int) float64) (sum float64) {
	for next, probability := range o.chain.Row(i) {
		sum += probability * f(next)
	}
	return sum
}

// afterDefault returns the discounted value of the periods that follow one of exclusion.
func (o *oracle) afterDefault(flow func(i int) float64) []float64 {
	beta, reentry := o.parameter["beta"], o.parameter["reentry"]
	later, flows := make([]float64, len(o.income)), make([]float64, len(o.income))
	for i := range flows {
		flows[i] = flow(i)
	}
	for range 1000 {
		for i := range later {
			later[i] = beta * o.expect(i, func(j int) float64 { return reentry*o.value[j][0] + (1-reentry)*(flows[j]+later[j]) })
		}
	}
	return later
}

// choices returns each choice's consumption before transitory income, its future and its payoff to lenders.
func (o *oracle) choices(i, owed int) (consumption, future, payoff []float64) {
	remaining := 1 - o.parameter["maturing"]
	for next, q := range o.price[i] {
		consumption = append(consumption, o.income[i]-o.service*o.debt[owed]+q*(o.debt[next]-remaining*o.debt[owed]))
		future = append(future, o.parameter["beta"]*o.expect(i, func(j int) float64 { return o.value[j][next] }))
		payoff = append(payoff, o.service+remaining*q)
	}
	return consumption, future, payoff
}

// check compares the solution with the value and the payoff that a period's choices give.
func (o *oracle) check(t *testing.T, within float64, period func(i, owed int) (value, payoff float64)) {
	t.Helper()
	var valueGap, priceGap float64
	for owed := range o.debt {
		payoffs := make([]float64, len(o.income))
		for i := range o.income {
			var value float64
			value, payoffs[i] = period(i, owed)
			valueGap = max(valueGap, math.Abs(value-o.value[i][owed]))
		}
		for i := range o.income {
			price := o.expect(i, func(j int) float64 { return payoffs[j] }) / (1 + o.parameter["risk_free_rate"])
			priceGap = max(priceGap, math.Abs(price-o.price[i][owed]))
		}
	}
	near(t, "the Bellman residual", valueGap, 0, within)
	near(t, "the pricing residual", priceGap, 0, within)
	if middle := o.price[len(o.income)/2]; middle[len(middle)-1] > middle[0]/2 {
		t.Error("the economy has too little risk of default to test anything")
	}
}

// pieces cuts an interval where choose changes, by bisection.
func pieces(from, to float64, choose func(float64) int, visit func(choice int, width float64)) {
	var cut func(from, to float64, first, last int)
	cut = func(from, to float64, first, last int) {
		if first == last || to-from < 1e-13 {
			visit(first, to-from)
			return
		}
		middle := (from + to) / 2
		between := choose(middle)
		cut(from, middle, first, between)
		cut(middle, to, between, last)
	}
	cut(from, to, choose(from), choose(to))
}

// eachCell visits the seven cells of transitory income in the small economies.
func eachCell(sd float64, visit func(from, to, probability float64)) {
	cdf := func(x float64) float64 { return math.Erf(x / math.Sqrt2) }
	for cell := range 7 {
		from, to := -3+float64(cell)*6/7, -3+float64(cell+1)*6/7
		visit(from*sd, to*sd, (cdf(to)-cdf(from))/(cdf(3)-cdf(-3)))
	}
}

// overTransitory integrates the best of the choices and default, which is choice -1, and returns the
// value and the probability of each choice.
func overTransitory(sd, aversion, defaultValue float64, consumption, future []float64) (value float64, chances []float64) {
	chances = make([]float64, len(future))
	choose := func(m float64) int {
		best, at := defaultValue, -1
		for next, c := range consumption {
			if value := crra(c+m, aversion) + future[next]; value > best {
				best, at = value, next
			}
		}
		return at
	}
	eachCell(sd, func(from, to, probability float64) {
		pieces(from, to, choose, func(choice int, width float64) {
			share := probability * width / (to - from)
			if choice < 0 {
				value += share * defaultValue
				return
			}
			value += share * (crra(consumption[choice]+(from+to)/2, aversion) + future[choice])
			chances[choice] += share
		})
	})
	return value, chances
}

// thresholdDefaults returns the value of default at each income.
func (o *oracle) thresholdDefaults() []float64 {
	sd := o.parameter["transitory_sd"]
	values := o.afterDefault(func(i int) (flow float64) {
		eachCell(sd, func(from, to, probability float64) { flow += probability * o.u(o.inDefault(o.income[i])+(from+to)/2) })
		return flow
	})
	for i, y := range o.income {
		values[i] += o.u(o.inDefault(y) - 3*sd)
	}
	return values
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func TestThresholdsSatisfyTheEquations(t *testing.T) {
	for _, variant := range []string{
		"risk_aversion=2", "risk_aversion=1", "risk_aversion=0.5", "risk_aversion=3.5",
		"maturing=1 transitory_sd=0.003", "maturing=0.5 transitory_sd=0.003 risk_aversion=3", "maturing=0.5 transitory_sd=0.003 risk_aversion=1",
	} {
		t.Run(variant, func(t *testing.T) {
			o := newOracle(t, economy(smallThresholds+" grid.debt_max=2 solver.tolerance=1e-11 "+variant), solver.Renormalised)
			defaults := o.thresholdDefaults()
			o.check(t, 1e-7, func(i, owed int) (float64, float64) {
				consumption, future, payoff := o.choices(i, owed)
				value, chances := overTransitory(o.parameter["transitory_sd"], o.parameter["risk_aversion"], defaults[i], consumption, future)
				return value, dot(chances, payoff)
			})
		})
	}
}

// softmax returns the expected maximum under Gumbel shocks of the given scale, and each choice's probability.
func softmax(values []float64, scale float64) (float64, []float64) {
	best, total, chances := slices.Max(values), 0.0, make([]float64, len(values))
	if math.IsInf(best, -1) || scale == 0 {
		chances[slices.Index(values, best)] = 1
		return best, chances
	}
	for i, value := range values {
		chances[i] = math.Exp((value - best) / scale)
		total += chances[i]
	}
	for i := range chances {
		chances[i] /= total
	}
	return best + scale*math.Log(total), chances
}

func (o *oracle) checkTaste(t *testing.T, within float64) {
	t.Helper()
	flow := func(i int) float64 { return o.u(o.inDefault(o.income[i])) }
	later := o.afterDefault(flow)
	o.check(t, within, func(i, owed int) (float64, float64) {
		consumption, values, payoff := o.choices(i, owed)
		for next, c := range consumption {
			values[next] += o.u(c)
		}
		repay, chances := softmax(values, o.parameter["borrowing_taste"])
		value, honoured := softmax([]float64{repay, flow(i) + later[i]}, o.parameter["default_taste"])
		return value, honoured[0] * dot(chances, payoff)
	})
}

func TestTasteShocksSatisfyTheEquations(t *testing.T) {
	for _, variant := range []string{
		"risk_aversion=2", "risk_aversion=1", "risk_aversion=0.5", "risk_aversion=3.5",
		"maturing=1 grid.debt_max=2 borrowing_taste=1e-5", "default_taste=0.02", "borrowing_taste=0.002",
	} {
		t.Run(variant, func(t *testing.T) {
			o := newOracle(t, economy(smallTaste+" grid.debt_max=1.5 economy.utility=crra solver.tolerance=1e-12 "+variant), solver.Lumped)
			o.checkTaste(t, 1e-8) // a scale of 1e-5 magnifies the rounding of values
		})
	}
}

// With n levels of debt the choices left out have a probability of at most n times taste.negligible.
func TestNegligibleChoicesKeepTheirBound(t *testing.T) {
	const negligible = 1e-7
	o := newOracle(t, economy(fmt.Sprint(smallTaste, " economy.utility=crra solver.tolerance=1e-8 taste.negligible=", negligible)), solver.Lumped)
	o.checkTaste(t, float64(len(o.debt)+1)*negligible)
}
