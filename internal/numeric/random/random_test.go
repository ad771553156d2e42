package random

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestBitsAreSplitMix64(t *testing.T) {
	// The reference generator's first outputs from state zero.
	for i, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := Stream(0).Bits(i); got != want {
			t.Errorf("draw %d is %#x, want %#x", i, got, want)
		}
	}
}

func TestStreamsAreStandardNormalAndUncorrelated(t *testing.T) {
	const n = 20_000
	var samples [][]float64
	for _, s := range []Stream{New(0), New(1), New(1).Split(0), New(1).Split(1), New(1).Split(0).Split(1), New(1).Split(1).Split(0)} {
		x := make([]float64, n)
		for i := range x {
			x[i] = s.Normal(i)
		}
		mean, sd := stat.MeanStdDev(x, nil)
		deviations := []float64{mean, sd - 1, stat.Correlation(x[1:], x[:n-1], nil)}
		for _, other := range samples {
			deviations = append(deviations, stat.Correlation(x, other, nil))
		}
		for _, d := range deviations {
			if math.Abs(d) > 4/math.Sqrt(n) {
				t.Errorf("stream %d: %v", len(samples), deviations)
			}
		}
		samples = append(samples, x)
	}
}
