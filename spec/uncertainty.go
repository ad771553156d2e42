package spec

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
)

// Uncertainty is the [uncertainty] table: other values that the parameters may have, over which a command
// computes its bands. Loading a run in place of a spec fills it in from the run's estimate.
type Uncertainty struct {
	Method BandMethod `toml:"method,omitempty"`
	Level  float64    `toml:"level,omitempty"`
	// Points has as many values for each of the parameters that it names.
	Points map[string][]float64 `toml:"points,omitempty"`
}

// A BandMethod says what the points of an Uncertainty are.
type BandMethod string

// The methods.
const (
	// ConfidenceSet points span a joint confidence set, so a band is the range over all of them.
	ConfidenceSet BandMethod = "confidence_set"
	// Draws come from the estimate's sampling distribution, so a band lies between percentiles.
	Draws BandMethod = "draws"
)

// Len returns the number of points.
func (u Uncertainty) Len() int {
	for _, values := range u.Points {
		return len(values)
	}
	return 0
}

func (s *Spec) validateUncertainty() error {
	u := s.Uncertainty
	if u.Method == "" && u.Level == 0 && len(u.Points) == 0 {
		return nil
	}
	names := slices.Sorted(maps.Keys(u.Points))
	for _, name := range names {
		key := "uncertainty.points." + name
		if _, ok := s.Parameters[name]; !ok {
			return model.BadSetting(key, "%s", suggest.Unknown("parameter that is not derived", name, slices.Sorted(maps.Keys(s.Parameters))))
		}
		if n := len(u.Points[names[0]]); len(u.Points[name]) != n {
			return model.BadSetting(key, "has %d values, and %s has %d", len(u.Points[name]), names[0], n)
		}
	}
	return cmp.Or(setting.OneOf("uncertainty.method", u.Method, ConfidenceSet, Draws), setting.Between("uncertainty.level", u.Level, 0.5, 0.999))
}
