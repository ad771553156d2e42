package sampling

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/internal/calc"
)

// A span is the periods from from up to, and not including, to.
type span struct{ from, to int }

// A pathSample is some spans of a path, each detrended on its own.
type pathSample struct {
	path  model.Path
	spans []span
	// filters has an entry for each series, or is nil for no detrending.
	filters []detrend.Detrender
	// lost is the periods at the start of each span that the filters use up.
	lost     int
	defaults *pathSample
	breaks   []int
	scratch  []float64

	// throughDefaults is set if the spans include exclusion. missing is then a series that has no value
	// there, or -1: leaving such samples out would keep only the paths that never default.
	throughDefaults bool
	missing         int
	// overreached is set when an offset from a default falls outside the path.
	overreached bool
}

func (s *pathSample) noteMissing(series int, sp span) {
	if t := sp.from + indexOf(s.path.Standings()[sp.from:sp.to], model.Excluded); t < sp.to {
		var value [1]float64
		if s.path.Read(series, t, value[:]); math.IsNaN(value[0]) {
			s.missing = series
		}
	}
}

func (s *pathSample) Len() int {
	length := 0
	for _, sp := range s.spans {
		length += sp.to - sp.from - s.lost
	}
	return length
}

func (s *pathSample) Read(series int, into []float64) {
	for _, sp := range s.spans {
		kept := sp.to - sp.from - s.lost
		if s.filters == nil || s.filters[series].Filter.Method == detrend.None {
			s.path.Read(series, sp.from+s.lost, into[:kept])
		} else {
			copy(into, s.cycle(series, sp)[s.lost:])
		}
		if s.throughDefaults {
			s.noteMissing(series, sp)
		}
		into = into[kept:]
	}
}

// cycle returns a detrended span, which is missing throughout if the filter cannot be applied.
func (s *pathSample) cycle(series int, sp span) []float64 {
	s.scratch = append(s.scratch[:0], make([]float64, sp.to-sp.from)...)
	s.path.Read(series, sp.from, s.scratch)
	if s.filters[series].Apply(s.scratch) != nil {
		for t := range s.scratch {
			s.scratch[t] = math.NaN()
		}
	}
	return s.scratch
}

func (s *pathSample) Breaks() []int {
	s.breaks = s.breaks[:0]
	at := 0
	for _, sp := range s.spans {
		s.breaks = append(s.breaks, at)
		at += sp.to - sp.from - s.lost
	}
	return s.breaks
}

func (s *pathSample) Defaults() calc.Sample {
	s.defaults.path = s.path
	return defaultPeriods{s.defaults}
}

// A distribution is a stationary distribution as a weighted sample.
type distribution struct {
	series [][]float64
	// weights are those of the given ones that are positive, scaled to sum to one.
	given, weights []float64
	// mass is the share of all periods that the distribution covers.
	mass float64
}

// set keeps the outcomes that can happen, since a series need not exist in the others.
func (d *distribution) set(from model.Distribution) {
	d.series, d.given, d.weights, d.mass = from.Series, from.Weights, slices.Grow(d.weights[:0], len(from.Weights)), 0
	for _, w := range from.Weights {
		if w > 0 {
			d.weights, d.mass = append(d.weights, w), d.mass+w
		}
	}
	for i := range d.weights {
		d.weights[i] /= d.mass
	}
}

func (d *distribution) Len() int           { return len(d.weights) }
func (d *distribution) Weights() []float64 { return d.weights }

func (d *distribution) Read(series int, into []float64) {
	into = into[:0]
	for outcome, w := range d.given {
		if w > 0 {
			into = append(into, d.series[series][outcome])
		}
	}
}
