package kernel

import "math"

var (
	vectorEvaluate [3][3]func(values, debt, price, future *float64, n int, cash, carried, scale, power, slope float64) float64
	vectorOdds     [3]func(values, marks *float64, n int, best, precision float64) (total, marked float64)
)

// Evaluate sets values[j] to payoff(cash + price[j] (debt[j] - carried)) + future[j], and returns the
// greatest. The length of values is positive and Padded.
func Evaluate(values []float64, payoff Payoff, cash, carried float64, debt, price, future []float64) float64 {
	n := Padded(len(values))
	values, debt, price, future = values[:n], debt[:n], price[:n], future[:n]
	if active != Go {
		return vectorEvaluate[active][payoff.shape()](&values[0], &debt[0], &price[0], &future[0], n,
			cash, carried, payoff.Scale, payoff.Power, payoff.Slope)
	}
	best := math.Inf(-1)
	for j := range values {
		values[j] = payoff.Of(math.FMA(price[j], debt[j]-carried, cash)) + future[j]
		best = max(best, values[j])
	}
	return best
}

// Odds replaces each value by exp((value - best) precision). It returns their sum, and the sum of their
// products with marks. The length of values is positive and Padded.
func Odds(values, marks []float64, best, precision float64) (total, marked float64) {
	n := Padded(len(values))
	values, marks = values[:n], marks[:n]
	if active != Go {
		return vectorOdds[active](&values[0], &marks[0], n, best, precision)
	}
	var totals, products [block]float64
	for j, value := range values {
		values[j] = ExpOf((value - best) * precision)
		totals[j%block] += values[j]
		products[j%block] = math.FMA(values[j], marks[j], products[j%block])
	}
	return fold(totals[:]), fold(products[:])
}

// fold adds the upper half of the lanes to the lower until one is left.
func fold(lanes []float64) float64 {
	for half := len(lanes) / 2; half > 0; half /= 2 {
		for i := range half {
			lanes[i] += lanes[half+i]
		}
	}
	return lanes[0]
}
