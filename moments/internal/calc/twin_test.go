package calc

import (
	"fmt"
	"math"
	"testing"

	"pgregory.net/rapid"
)

// A formula is an expression on series with its meaning in plain code. It has no value where a lag leaves the sample.
type formula struct {
	text string
	at   func(t int) (value float64, exists bool)
}

func drawFormula(t *rapid.T, sample Columns, depth int) formula {
	kind := rapid.IntRange(0, min(6*depth, 6)).Draw(t, "kind")
	if kind == 0 {
		series := rapid.IntRange(0, 1).Draw(t, "series")
		return formula{names.Series[series], func(t int) (float64, bool) {
			if t < 0 || t >= sample.Len() {
				return 0, false
			}
			return sample[series][t], true
		}}
	}
	a, k := drawFormula(t, sample, depth-1), rapid.IntRange(1, 3).Draw(t, "lag")
	lagged := formula{fmt.Sprintf("lag(%s, %d)", a.text, k), func(t int) (float64, bool) { return a.at(t - k) }}
	combined := func(text string, b formula, op func(x, y float64) float64) formula {
		return formula{text, func(t int) (float64, bool) {
			x, first := a.at(t)
			y, second := b.at(t)
			return op(x, y), first && second
		}}
	}
	switch kind {
	case 1:
		return lagged
	case 2:
		return formula{fmt.Sprintf("lead(%s, %d)", a.text, k), func(t int) (float64, bool) { return a.at(t + k) }}
	case 3:
		return combined(fmt.Sprintf("diff(%s, %d)", a.text, k), lagged, func(x, y float64) float64 { return x - y })
	}
	b := drawFormula(t, sample, depth-1)
	if kind == 4 {
		return combined(fmt.Sprintf("(%s * %s)", a.text, b.text), b, func(x, y float64) float64 { return x * y })
	}
	return combined(fmt.Sprintf("(%s < %s)", a.text, b.text), b, func(x, y float64) float64 {
		if x < y {
			return 1
		}
		return 0
	})
}

func TestNestedLagsAndConditionsAgreeWithPlainCode(t *testing.T) {
	x, y := draws(30)
	for i := range x {
		x[i] -= 1e6
	}
	sample := Columns{x, y}
	rapid.Check(t, func(t *rapid.T) {
		f, condition := drawFormula(t, sample, 3), drawFormula(t, sample, 2)
		var sum, count float64
		for period := range sample.Len() {
			value, exists := f.at(period)
			if holds, known := condition.at(period); exists && known && holds != 0 {
				sum, count = sum+value, count+1
			}
		}
		text := fmt.Sprintf("mean(%s | %s)", f.text, condition.text)
		c, err := New([]string{text}, names)
		if err != nil {
			t.Fatal(err)
		}
		got := []float64{math.NaN()}
		if c.Of(sample, got); !near(got[0], sum/count) {
			t.Fatalf("%s = %v, want %v", text, got[0], sum/count)
		}
	})
}
