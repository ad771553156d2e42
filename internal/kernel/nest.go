package kernel

import "math"

// These keep a column finite if none of its values is, and change no other.
const leastValue, leastTotal = -1e300, 1e-300

var vectorNest [3]func(inclusive, mean, values, marks *float64, n, rows, stride int, scale, precision float64)

// Nest makes a logit choice among the rows in each column of values, with shocks of the given scale. It
// sets inclusive to the expected maximum, and mean to the expected mark. Rows are stride apart in values
// and in marks. The length of inclusive is positive and Padded.
func Nest(inclusive, mean, values, marks []float64, rows, stride int, scale float64) {
	n, precision := Padded(len(inclusive)), 1/scale
	end := (rows-1)*stride + n
	inclusive, mean, values, marks = inclusive[:n], mean[:n], values[:end], marks[:end]
	if active != Go {
		vectorNest[active](&inclusive[0], &mean[0], &values[0], &marks[0], n, rows, stride, scale, precision)
		return
	}
	for j := range inclusive {
		best, total, marked := leastValue, leastTotal, 0.0
		for at := j; at < end; at += stride {
			best = max(best, values[at])
		}
		for at := j; at < end; at += stride {
			odds := ExpOf((values[at] - best) * precision)
			total, marked = total+odds, math.FMA(odds, marks[at], marked)
		}
		inclusive[j], mean[j] = math.FMA(scale, LogOf(total), best), marked/total
	}
}
