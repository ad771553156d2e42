package estimation

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// invert spends what a study does by default.
func invert(box Box, estimate []float64, seed uint64, residual function) ConfidenceSet {
	v := NewInversion(box, uint64(random.New(seed)))
	points := append(v.Opening(estimate), estimate)
	for range 13 {
		for _, at := range points {
			v.Add(at, residual(at))
		}
		points = v.Propose(12 * box.size())
	}
	return v.Set()
}

func TestInversionFindsTheEndsOfKnownSets(t *testing.T) {
	// The k-th difference of the parameters is within 0.02 of zero, in the root mean square.
	thin := func(x []float64) []float64 {
		r := []float64{x[0] / 0.5}
		for i := 1; i < len(x); i++ {
			r = append(r, (x[i]-x[i-1])/0.02)
		}
		return r
	}
	thinEnds := func(n int) (ends [][]Interval) {
		for i := range n {
			half := math.Sqrt(0.25 + float64(i)*0.0004)
			ends = append(ends, []Interval{{-half, half}})
		}
		return ends
	}
	for name, c := range map[string]struct {
		estimate []float64
		residual function
		want     [][]Interval
	}{
		"a thin ellipsoid":   {make([]float64, 3), thin, thinEnds(3)},
		"in eight variables": {make([]float64, 8), thin, thinEnds(8)},
		"a tiny ball that leaves out the estimate": {[]float64{0.5, 0.5}, func(x []float64) []float64 {
			return []float64{(x[0] - 0.3) / 1e-3, (x[1] + 0.2) / 1e-3}
		}, [][]Interval{{{0.299, 0.301}}, {{-0.201, -0.199}}}},
		"a curved ridge": {[]float64{0, 0}, func(x []float64) []float64 {
			return []float64{x[0] / 0.8, (x[1] - x[0]*x[0]) / 0.03}
		}, [][]Interval{{{-0.8, 0.8}}, {{-0.03, 0.64035}}}},
		"two pieces": {[]float64{0.5, 0}, func(x []float64) []float64 {
			return []float64{(x[0]*x[0] - 0.25) / 0.11, x[1] / 0.1}
		}, [][]Interval{{{-0.6, -0.37417}, {0.37417, 0.6}}, {{-0.1, 0.1}}}},
		"a bound and a region that fails": {[]float64{0, 0}, func(x []float64) []float64 {
			if x[0] > 0.2 {
				return nil
			}
			return []float64{x[0] / 5, x[1] / 0.3}
		}, [][]Interval{{{-1, 0.2}}, {{-0.3, 0.3}}}},
	} {
		for seed := range uint64(5) {
			set := invert(cube(len(c.estimate), -1, 1), c.estimate, seed, c.residual)
			if !slices.EqualFunc(set.Pieces, c.want, func(a, b []Interval) bool { return len(a) == len(b) }) {
				t.Errorf("%s, seed %d: the pieces are %v, want %v", name, seed, set.Pieces, c.want)
				continue
			}
			for i, pieces := range c.want {
				tolerance := 0.025 * (pieces[len(pieces)-1].High - pieces[0].Low)
				for k, want := range pieces {
					what := fmt.Sprintf("%s, seed %d: an end of parameter %d", name, seed, i)
					near(t, what, set.Pieces[i][k].Low, want.Low, tolerance)
					near(t, what, set.Pieces[i][k].High, want.High, tolerance)
				}
			}
		}
	}
}

func TestInversionCanBeEmpty(t *testing.T) {
	for name, residual := range map[string]function{
		"rejected": func(x []float64) []float64 { return []float64{x[0], x[1], 1.01} },
		"failing":  func([]float64) []float64 { return nil },
	} {
		if set := invert(cube(2, -1, 1), []float64{0, 0}, 1, residual); set.Points != nil || set.Pieces != nil {
			t.Errorf("%s: the set is %v", name, set.Pieces)
		}
	}
}
