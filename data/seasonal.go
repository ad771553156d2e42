package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// A Seasonality is the form of a fixed seasonal pattern.
type Seasonality string

// The forms.
const (
	// Multiplicative factors average one, and suit levels.
	Multiplicative Seasonality = "multiplicative"
	// Additive factors average zero, and suit series that change sign.
	Additive Seasonality = "additive"
)

func (form Seasonality) remove(value, factor float64) float64 {
	if form == Additive {
		return value - factor
	}
	return value / factor
}

// adjusted removes one factor for each quarter or month: its mean ratio to, or difference from, a
// centred moving average of one year (the classical decomposition).
func (s series) adjusted(form Seasonality, window span) (series, error) {
	seasons := int(s.frequency())
	if window.length() < 3*seasons {
		return s, fmt.Errorf("seasonal factors need three years, and have %s", window)
	}
	values, err := s.over(window)
	if err != nil {
		return s, fmt.Errorf("%w (seasonal_from and seasonal_to set the window of the seasonal factors)", err)
	}
	if at := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); at >= 0 && form == Multiplicative {
		return s, fmt.Errorf("%s: %g is not positive, so it has no seasonal ratio: use seasonal = %q",
			s.origin(window.first.Add(at)), values[at], Additive)
	}
	deviations := make([][]float64, seasons)
	half := seasons / 2
	for t := half; t < len(values)-half; t++ {
		average := float64((portable.Mean(values[t-half:t+half]) + portable.Mean(values[t-half+1:t+half+1])) / 2)
		season := (window.first.Index + t) % seasons
		deviations[season] = append(deviations[season], form.remove(values[t], average))
	}
	factors, shown := make([]float64, seasons), make([]float64, seasons)
	for season := range factors {
		factors[season] = portable.Mean(deviations[season])
	}
	overall := portable.Mean(factors)
	for season := range factors {
		factors[season] = form.remove(factors[season], overall)
		shown[season] = math.Round(1e4*factors[season]) / 1e4
	}
	out := s.then("%s seasonal factors %v, from %s", form, shown, window)
	out.at = func(p calendar.Period) (float64, error) {
		value, err := s.at(p)
		return form.remove(value, factors[(p.Index%seasons+seasons)%seasons]), err
	}
	return out, nil
}
