package oneperiod

import "github.com/sovsmm/sovsmm/internal/numeric/reuse"

// A balance weighs windows so that some sums over them have their known means. These are control
// variates: a mean of one of them has no noise, and any other moment loses the part that they explain.
type balance struct {
	table, sums           []controls
	visits, mass, weights []float64
}

// controls are debt, the spread, the surplus, income and the chance of default.
type controls [5]float64

const (
	// A control is passed over if those before it leave less than this share of its mean square.
	collinear = 1e-12
	// It is also passed over if it is off by more than this many of its standard deviations, as one that
	// hardly varies can be. The weights would be wild.
	farthest = 0.5
)

// weigh returns the weights nearest to one that average one and meet the controls.
func (b *balance) weigh(w *windows, count int) []float64 {
	gap, size := b.measure(w, count)
	b.weights = reuse.Resized(b.weights, count)
	for k := range b.weights {
		b.weights[k] = 1
	}
	// Gram-Schmidt: each control in turn is met, and then taken out of those that follow.
	for c := range gap {
		var products controls
		for k := range b.sums {
			for other, x := range &b.sums[k] {
				products[other] += float64(b.sums[k][c] * x)
			}
		}
		variance := products[c] / float64(count)
		if !(variance > collinear*size[c]*size[c] && gap[c]*gap[c] < farthest*farthest*variance) {
			continue
		}
		var slopes controls
		for later := c + 1; later < len(gap); later++ {
			slopes[later] = products[later] / products[c]
			gap[later] -= float64(slopes[later] * gap[c])
		}
		for k := range b.sums {
			x := b.sums[k][c]
			b.weights[k] += float64(x * (gap[c] / variance))
			for later := c + 1; later < len(gap); later++ {
				b.sums[k][later] -= float64(slopes[later] * x)
			}
		}
	}
	return b.weights
}

// measure leaves each window's sums, less their average. It returns what the average lacks, and the average.
func (b *balance) measure(w *windows, count int) (gap, average controls) {
	law := &w.law
	cells := len(law.hazard)
	b.table, b.visits, b.mass = reuse.Resized(b.table, cells), reuse.Resized(b.visits, cells), reuse.Resized(b.mass, cells)
	law.visits(b.visits, b.mass)
	for k, p := range law.solution.repayments() {
		b.table[k] = controls{p.debt / p.output, p.spread, p.surplus / p.output, p.income, law.hazard[k]}
		for c, x := range &b.table[k] {
			if b.visits[k] > 0 {
				gap[c] += float64(b.visits[k] * x)
			}
		}
	}
	b.sums = reuse.Resized(b.sums, count)
	for k := range b.sums {
		var debt, spread, surplus, income, hazard float64
		for _, at := range w.at(k).current[:law.length] {
			l := law.lotteryOf(at)
			low, high := &b.table[l.cell], &b.table[l.cell+law.incomes]
			debt += low[0] + float64(l.up*(high[0]-low[0]))
			spread += low[1] + float64(l.up*(high[1]-low[1]))
			surplus += low[2] + float64(l.up*(high[2]-low[2]))
			income += low[3]
			hazard += low[4] + float64(l.up*(high[4]-low[4]))
		}
		b.sums[k] = controls{debt, spread, surplus, income, hazard}
		for c, x := range &b.sums[k] {
			average[c] += x / float64(count)
		}
	}
	for c := range gap {
		gap[c] -= average[c]
		for k := range b.sums {
			b.sums[k][c] -= average[c]
		}
	}
	return gap, average
}
