package chart

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Bins are equal classes of a variable.
type Bins struct {
	low, width float64
	count      int
}

// TailsNote is for the caption of a histogram.
const TailsNote = "The outermost half percent at each end is not drawn."

// NewBins covers the samples but for the outer half percent at each end, which could stretch the axis.
func NewBins(samples ...[]float64) Bins {
	low, high, size := math.Inf(1), math.Inf(-1), 0
	for _, sample := range samples {
		if sorted := Sorted(sample); len(sorted) > 0 {
			low, high = min(low, stat.Quantile(0.005, stat.Empirical, sorted, nil)), max(high, stat.Quantile(0.995, stat.Empirical, sorted, nil))
			size = max(size, len(sorted))
		}
	}
	switch {
	case size == 0:
		return Bins{width: 1, count: 1}
	case high-low <= 1e-11*math.Abs(low):
		width := max(1e-3*math.Abs(low), 1e-9)
		return Bins{low: low - width/2, width: width, count: 1}
	}
	count := min(max(int(math.Sqrt(float64(size))), 8), 36)
	return Bins{low: low, width: (high - low) / float64(count) * (1 + 1e-12), count: count}
}

// Sorted returns the finite values in order.
func Sorted(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !finite(x) })
	slices.Sort(sorted)
	return sorted
}

// percents returns the share of the finite values in each bin.
func (b Bins) percents(values []float64) []float64 {
	shares, total := make([]float64, b.count), 0.0
	for _, x := range values {
		if !finite(x) {
			continue
		}
		total++
		if position := (x - b.low) / b.width; position >= 0 && position < float64(b.count) {
			shares[int(position)]++
		}
	}
	for k := range shares {
		shares[k] *= 100 / max(total, 1)
	}
	return shares
}

// Bars returns a histogram in percent.
func (b Bins) Bars(label string, style Style, values []float64) Layer {
	layer := Layer{Kind: Boxes, Label: label, Style: style}
	for k, share := range b.percents(values) {
		layer.Span(b.low+float64(k)*b.width, 0, b.low+float64(k+1)*b.width, share)
	}
	return layer
}

// Outline returns the top of the same histogram, which can be laid over another.
func (b Bins) Outline(label string, style Style, values []float64) Layer {
	layer := Layer{Kind: Line, Label: label, Style: style}
	layer.Point(b.low, 0)
	for k, share := range b.percents(values) {
		layer.Point(b.low+float64(k)*b.width, share)
		layer.Point(b.low+float64(k+1)*b.width, share)
	}
	layer.Point(b.low+float64(b.count)*b.width, 0)
	return layer
}
