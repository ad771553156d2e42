package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// margin is the share of the data's range that is left free at each end of an axis.
const margin = 0.04

// fit sets the range and the scale, and returns the ticks. An axis that starts at zero under bars keeps that end.
func (a Axis) fit(axis *plot.Axis, values []float64, ticks int, grounded bool) []plot.Tick {
	axis.Scale = plot.LinearScale{}
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !finite(x) })
	if len(values) == 0 {
		values = []float64{0, 1}
	}
	low, high := slices.Min(values), slices.Max(values)
	switch {
	case len(a.Categories) > 0:
		axis.Min, axis.Max = -0.6, float64(len(a.Categories))-0.4
		var marks []plot.Tick
		for i, name := range a.Categories {
			marks = append(marks, plot.Tick{Value: float64(i), Label: shorten(name)})
		}
		return marks
	case a.Low < a.High:
		axis.Min, axis.Max = a.Low, a.High
	case a.Log && low > 1e-100 && high > 10*low:
		free := math.Pow(high/low, margin)
		axis.Min, axis.Max, axis.Scale = low/free, high*free, plot.LogScale{}
		return logTicks(axis.Min, axis.Max, ticks)
	default:
		free := margin * (high - low)
		if size := max(math.Abs(low), math.Abs(high)); free <= 1e-11*size {
			free = 0.05 * size
		}
		if free < 1e-100 {
			free = 1
		}
		axis.Min, axis.Max = low-free, high+free
		if grounded && low == 0 {
			axis.Min = 0
		}
	}
	return linearTicks(axis.Min, axis.Max, ticks, a.Whole)
}

func shorten(name string) string {
	const longest = 36
	if letters := []rune(name); len(letters) > longest {
		return string(letters[:longest-1]) + "…"
	}
	return name
}

// linearTicks returns at most the given number of round values, or two if that would leave fewer.
func linearTicks(low, high float64, most int, whole bool) []plot.Tick {
	power := int(math.Floor(math.Log10((high - low) / float64(2*most))))
	if whole {
		power = max(power, 0)
	}
	var finer []plot.Tick
	for ; ; power++ {
		for _, multiple := range []float64{1, 2, 5} {
			step := multiple * math.Pow10(power)
			var ticks []plot.Tick
			for k := math.Ceil(low/step - 1e-9); k <= high/step+1e-9 && len(ticks) <= 20*most; k++ {
				ticks = append(ticks, plot.Tick{Value: min(max(k*step, low), high), Label: tickLabel(k*step, power)})
			}
			if len(ticks) < 2 && finer != nil {
				return finer
			} else if len(ticks) <= most {
				return ticks
			}
			finer = ticks
		}
	}
}

// logTicks marks 1, 2 and 5 in each decade if they fit, and otherwise some of the decades.
func logTicks(low, high float64, most int) []plot.Tick {
	for stride := 0; ; stride++ {
		multiples := []float64{1}
		if stride == 0 {
			multiples = []float64{1, 2, 5}
		}
		var ticks []plot.Tick
		for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
			for _, multiple := range multiples {
				if x := multiple * math.Pow10(power); x >= low && x <= high && power%max(stride, 1) == 0 {
					ticks = append(ticks, plot.Tick{Value: x, Label: tickLabel(x, power)})
				}
			}
		}
		if len(ticks) <= most+2 {
			return ticks
		}
	}
}

// tickLabel writes a multiple of ten to the given power, with a true minus sign.
func tickLabel(x float64, power int) string {
	text := strconv.FormatFloat(x, 'f', max(0, -power), 64)
	if size := math.Abs(x); x == 0 {
		text = strconv.FormatFloat(0, 'f', min(max(0, -power), 4), 64)
	} else if size >= 1e6 && power >= 5 || size < 1e-3 && power < -5 {
		text = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(
			strconv.FormatFloat(x, 'e', max(0, int(math.Floor(math.Log10(size)+1e-9))-power), 64))
	}
	return strings.ReplaceAll(text, "-", "−")
}
