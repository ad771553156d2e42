// Package detrend removes the trend from a series, in the data and in simulated samples alike.
package detrend

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Method is a way to separate trend from cycle.
type Method uint8

// The methods. The zero Filter leaves a series as it is.
const (
	None Method = iota
	Linear
	// HP is the filter of Hodrick and Prescott (1997).
	HP
	// Hamilton is the forecast error of Hamilton (2018).
	Hamilton
)

// A Filter is written in a spec as "none", "linear", "hp(1600)" or "hamilton(8,4)".
type Filter struct {
	Method Method
	// Smoothing is the HP filter's lambda.
	Smoothing float64
	// Horizon and Lags are Hamilton's h and p.
	Horizon, Lags int
}

const maxHamiltonOrder = 100

// UnmarshalText reads a filter as a spec writes it.
func (f *Filter) UnmarshalText(text []byte) error {
	compact := strings.ToLower(strings.ReplaceAll(string(text), " ", ""))
	name, rest, _ := strings.Cut(compact, "(")
	arguments, closed := strings.CutSuffix(rest, ")")
	switch {
	case compact == "none":
		*f = Filter{}
		return nil
	case compact == "linear":
		*f = Filter{Method: Linear}
		return nil
	case name == "hp" && closed:
		if smoothing, err := strconv.ParseFloat(arguments, 64); err == nil && smoothing > 0 && smoothing <= 1e10 {
			*f = Filter{Method: HP, Smoothing: smoothing}
			return nil
		}
	case name == "hamilton" && closed:
		first, second, _ := strings.Cut(arguments, ",")
		horizon, errHorizon := strconv.Atoi(first)
		lags, errLags := strconv.Atoi(second)
		if errHorizon == nil && errLags == nil && min(horizon, lags) >= 1 && max(horizon, lags) <= maxHamiltonOrder {
			*f = Filter{Method: Hamilton, Horizon: horizon, Lags: lags}
			return nil
		}
	}
	return fmt.Errorf(`%q is not a filter: write "none", "linear", "hp(1600)" or "hamilton(8,4)"`, text)
}

// MarshalText is the inverse of UnmarshalText.
func (f Filter) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

func (f Filter) String() string {
	switch f.Method {
	case Linear:
		return "linear"
	case HP:
		return fmt.Sprintf("hp(%g)", f.Smoothing)
	case Hamilton:
		return fmt.Sprintf("hamilton(%d,%d)", f.Horizon, f.Lags)
	default:
		return "none"
	}
}

// Lost is the number of periods at the start of a series that have no cycle.
func (f Filter) Lost() int {
	if f.Method == Hamilton {
		return f.Horizon + f.Lags - 1
	}
	return 0
}

// Shortest is the fewest periods that the filter needs.
func (f Filter) Shortest() int {
	switch f.Method {
	case None:
		return 0
	case Hamilton:
		return f.Lost() + f.Lags + 2
	default:
		return 3
	}
}

// A Detrender applies a filter, and keeps what it can reuse for the next series of the same length.
type Detrender struct {
	Filter Filter
	hp     hpSystem
}

// Apply replaces x by its cycle. The first Filter.Lost() values become NaN.
func (d *Detrender) Apply(x []float64) error {
	if d.Filter.Method == None {
		return nil
	}
	if len(x) < d.Filter.Shortest() {
		return fmt.Errorf("%s needs at least %d periods, and has %d", d.Filter, d.Filter.Shortest(), len(x))
	}
	for _, v := range x {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return errors.New("a series with a missing value cannot be detrended")
		}
	}
	switch d.Filter.Method {
	case Linear:
		removeLine(x)
	case HP:
		d.hp.removeTrend(x, d.Filter.Smoothing)
	case Hamilton:
		return removeForecast(x, d.Filter.Horizon, d.Filter.Lags)
	}
	return nil
}

// removeLine leaves the residuals of a regression on a constant and time.
func removeLine(x []float64) {
	n := float64(len(x))
	middle := float64((n - 1) / 2)
	var sum, moment float64
	for t, v := range x {
		sum += v - x[0]
		moment += float64((v - x[0]) * (float64(t) - middle))
	}
	mean, slope := x[0]+sum/n, moment/(n*(float64(n*n)-1)/12)
	for t := range x {
		x[t] -= mean + float64(slope*(float64(t)-middle))
	}
}
