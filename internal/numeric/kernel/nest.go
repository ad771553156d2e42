package kernel

import "math"

// These keep a column finite if none of its values is, and change no other.
const leastValue, leastTotal = -1e300, 1e-300

var (
	vectorRows [3][3]func(values, debt, price, future, bests, costs *float64, n, rows, stride int, cash, carried, scale, power, slope float64)
	vectorNest [3]func(inclusive, mean, values, marks *float64, n, rows, stride int, scale, precision, least float64)
)

// EvaluateRows is Evaluate for each element of bests, to which it writes the greatest value. Row i has
// cash less costs[i], and starts at i times stride in values, price and future. The length of debt is
// positive and Padded.
func EvaluateRows(values, bests []float64, payoff Payoff, cash, carried float64, costs, debt, price, future []float64, stride int) {
	n := Padded(len(debt))
	end := (len(bests)-1)*stride + n
	values, debt, price, future, costs = values[:end], debt[:n], price[:end], future[:end], costs[:len(bests)]
	if active != Go {
		vectorRows[active][payoff.shape()](&values[0], &debt[0], &price[0], &future[0], &bests[0], &costs[0], n, len(bests), stride,
			cash, carried, payoff.Scale, payoff.Power, payoff.Slope)
		return
	}
	for i, cost := range costs {
		at := i * stride
		bests[i] = Evaluate(values[at:at+n], payoff, cash-cost, carried, debt, price[at:], future[at:])
	}
}

// Nest makes a logit choice among the rows in each column of values, with shocks of the given scale. It
// sets inclusive to the expected maximum, and mean to the expected mark. Rows are stride apart in values
// and in marks. A row whose log odds against the best are cutoff or more is left out. The length of inclusive is
// positive and Padded.
func Nest(inclusive, mean, values, marks []float64, rows, stride int, scale, cutoff float64) {
	n, precision := Padded(len(inclusive)), 1/scale
	end := (rows-1)*stride + n
	inclusive, mean, values, marks = inclusive[:n], mean[:n], values[:end], marks[:end]
	if active != Go {
		vectorNest[active](&inclusive[0], &mean[0], &values[0], &marks[0], n, rows, stride, scale, precision, -cutoff)
		return
	}
	for j := range inclusive {
		best, total, marked := leastValue, leastTotal, 0.0
		for at := j; at < end; at += stride {
			best = max(best, values[at])
		}
		for at := j; at < end; at += stride {
			if exponent := float64((values[at] - best) * precision); exponent > -cutoff {
				odds := ExpOf(exponent)
				total, marked = total+odds, math.FMA(odds, marks[at], marked)
			}
		}
		inclusive[j], mean[j] = math.FMA(scale, LogOf(total), best), marked/total
	}
}
