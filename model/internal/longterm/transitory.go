package longterm

import (
	"cmp"
	"math"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// Transitory is the [transitory] table.
type Transitory struct {
	// Width is where the shock is truncated, in standard deviations.
	Width     float64    `toml:"width"`
	Cells     int        `toml:"cells"`
	InDefault convention `toml:"in_default"`
}

// Validate reports the first setting that cannot be used.
func (t Transitory) Validate() error {
	return cmp.Or(
		setting.Between("transitory.width", t.Width, 0.1, 6),
		setting.Between("transitory.cells", t.Cells, 1, 1000),
		setting.OneOf("transitory.in_default", t.InDefault, lowest, zero),
	)
}

// DefaultTransitory is that of the working paper.
func DefaultTransitory() Transitory { return Transitory{Width: 3, Cells: 50, InDefault: lowest} }

// TransitoryParameters are those of the shock.
type TransitoryParameters struct {
	TransitorySD float64 `name:"transitory_sd" range:"(0,0.1]" meaning:"standard deviation of transitory income, before truncation"`
}

// seriesError bounds the relative error of expected utility from its Taylor series. It is about that
// of the midpoint rule itself on the paper's fifty cells.
const seriesError = 1e-8

// A TransitoryShock is the distribution of the shock m: a truncated normal, made uniform within equal cells.
// Expected utility takes m at the middle of its cell, as Chatterjee and Eyigungor do.
type TransitoryShock struct {
	utility      Utility
	Bound, width float64
	// InDefault is m in the period of default.
	InDefault float64
	perUnit   float64 // cells in a unit of m
	cells     []cell
	whole     integrals
	// Above smooth, consumption is so large beside m that a Taylor series gives expected utility.
	smooth float64
}

type cell struct {
	middle float64
	integrals
	// below is the integrals up to its lower edge.
	below integrals
}

// integrals are those of the terms in the series of u(c + m) in m/c, over some range of m. The first
// is that range's probability.
type integrals struct{ mass, m1, m2, m3 float64 }

func (a integrals) plus(b integrals) integrals {
	return integrals{a.mass + b.mass, a.m1 + b.m1, a.m2 + b.m2, a.m3 + b.m3}
}

// NewTransitoryShock takes the standard deviation before truncation.
func NewTransitoryShock(config Transitory, sd float64, u Utility) *TransitoryShock {
	step := 2 * config.Width / float64(config.Cells)
	t := &TransitoryShock{utility: u, Bound: config.Width * sd, width: step * sd, perUnit: 1 / (step * sd)}
	total := markov.NormalMass(-config.Width, config.Width)
	var omitted float64
	for i := range config.Cells {
		edge := -config.Width + float64(float64(i)*step)
		middle := (edge + float64(step/2)) * sd
		var terms [5]float64
		terms[0] = markov.NormalMass(edge, edge+step) / total
		terms[1] = terms[0] * middle
		for k := 1; k < 4; k++ {
			terms[k+1] = terms[k] * middle * (1 - float64(u) - float64(k)) / float64(k+1)
		}
		omitted += math.Abs(terms[4])
		t.cells = append(t.cells, cell{middle, integrals{terms[0], terms[1], terms[2], terms[3]}, t.whole})
		t.whole = t.whole.plus(t.cells[i].integrals)
	}
	if config.InDefault == lowest {
		t.InDefault = -t.Bound
	}
	t.smooth = max(portable.Pow(omitted/seriesError, 1.0/4), 10*t.Bound)
	return t
}

// locate returns the cell that holds m, and the share of that cell below m.
func (t *TransitoryShock) locate(m float64) (int, float64) {
	at := float64((m + t.Bound) * t.perUnit)
	i := min(int(at), len(t.cells)-1)
	return i, at - float64(i)
}

// ProbabilityBelow is the distribution function.
func (t *TransitoryShock) ProbabilityBelow(m float64) float64 {
	i, share := t.locate(m)
	return t.cells[i].below.mass + float64(share*t.cells[i].mass)
}

// Integrate sets the probability and the integrals of each interval.
func (t *TransitoryShock) Integrate(intervals []interval) {
	var upper integrals
	var unfinished bool
	for i := range intervals {
		s := &intervals[i]
		if s.upTo == t.Bound { // or else it ends where the last began
			upper = t.whole
		}
		at, share := t.locate(s.from)
		c := &t.cells[at]
		lower := integrals{
			c.below.mass + float64(share*c.mass), c.below.m1 + float64(share*c.m1), c.below.m2 + float64(share*c.m2), c.below.m3 + float64(share*c.m3),
		}
		x, probability := 1/s.Consumption, upper.mass-lower.mass
		series := float64((float64((upper.m3-lower.m3)*x)+(upper.m2-lower.m2))*x) + (upper.m1 - lower.m1)
		s.Probability, s.Utility, s.Marginal, upper = probability, series, x, lower
		if s.Consumption < t.smooth || t.utility != 2 {
			unfinished = true
		} else {
			s.Utility, s.Marginal = x*(float64(x*series)-probability), x*x*probability
		}
	}
	// The loop above makes no calls, so it keeps its numbers in registers. It leaves these the series and 1/c.
	for i := 0; unfinished && i < len(intervals); i++ {
		switch s, u := &intervals[i], t.utility; {
		case s.Consumption < t.smooth:
			s.Utility = t.UtilityByCell(s.Consumption, s.from, s.upTo)
			s.Marginal = s.Probability * u.Marginal(s.Consumption+s.upTo)
		case u != 2:
			level := u.Of(s.Consumption)
			marginal := u.Scale(level) * s.Marginal
			s.Utility, s.Marginal = float64(level*s.Probability)+float64(marginal*s.Utility), marginal*s.Probability
		}
	}
}

// UtilityByCell is the sum that the series abbreviates.
func (t *TransitoryShock) UtilityByCell(c, from, to float64) float64 {
	var sum float64
	for _, cell := range t.cells {
		low, high := max(from, cell.middle-float64(t.width/2)), min(to, cell.middle+float64(t.width/2))
		if low >= high {
			continue
		}
		m := cell.middle
		if c+m <= 0 { // the choice is affordable only in the top of this cell
			m = (low + high) / 2
		}
		sum += float64(cell.mass * (high - low) / t.width * t.utility.Of(c+m))
	}
	return sum
}

// cellOf returns the cell in which a uniform draw falls.
func (t *TransitoryShock) cellOf(draw float64) int {
	low, high := 0, len(t.cells)-1
	for low < high {
		if middle := (low + high) / 2; t.cells[middle+1].below.mass < draw {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

func (t *TransitoryShock) within(i int, draw float64) float64 {
	return t.cells[i].middle + float64(t.width*((draw-t.cells[i].below.mass)/t.cells[i].mass-0.5))
}

// Quantile implements [solver.Shock].
func (t *TransitoryShock) Quantile(draw float64) float64 { return t.within(t.cellOf(draw), draw) }

// Between implements [solver.Shock].
func (t *TransitoryShock) Between(from, to float64) (mean, sd float64) {
	var first, second float64
	for i, last := t.cellOf(from), t.cellOf(to); i <= last; i++ {
		start, end := max(from, t.cells[i].below.mass), to
		if i < last {
			end = t.cells[i+1].below.mass
		}
		a, b, share := t.within(i, start), t.within(i, end), (end-start)/(to-from)
		first += float64(share * (a + b) / 2)
		second += share * (float64(a*a) + float64(a*b) + float64(b*b)) / 3
	}
	return first, math.Sqrt(max(0, second-float64(first*first)))
}
