package diagnose

import (
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// unitOf returns the unit of a series that the model has. One that declares none is taken to follow the
// convention for that name.
func unitOf(s *spec.Spec, name string) string {
	for _, q := range slices.Concat(s.Model.Describe().Series,
		[]model.Quantity{economy.Output, economy.Consumption, economy.Spread, economy.Debt, economy.TradeBalance}) {
		if q.Name == name && q.Unit != "" {
			return q.Unit
		}
	}
	return ""
}

// unitOfSeries checks that the data take the logarithm of a series if the model does, and only then.
func unitOfSeries(s *spec.Spec, series data.Series) []model.Warning {
	config, unit := s.Data.Series[series.Name], unitOf(s, series.Name)
	logged := strings.Contains(unit, "log")
	if config.Log && !logged && (strings.HasPrefix(unit, "%") || strings.HasPrefix(unit, "percent")) {
		return warn(UnitMismatch, "The data take the logarithm of %s, and the model measures it in %s. Remove log = true from [data.series.%[1]s].",
			series.Name, unit)
	}
	if !logged || config.Log || strings.Contains(config.Formula, "log") || slices.Min(series.Raw) <= 0 {
		return nil
	}
	// The model's series is a few percent from zero. A level is large, or many of its own deviations from zero.
	if mean, sd := portable.MeanStdDev(series.Raw); mean > 50 || mean > 8*sd {
		return warn(UnitMismatch, "%s runs from %.4g to %.4g, which looks like a level, and the model measures it as 100 times its logarithm. "+
			"Set log = true in [data.series.%[1]s]. If it is such a logarithm already, set formula = \"exp(%[1]s/100)\" there too.",
			series.Name, slices.Min(series.Raw), slices.Max(series.Raw))
	}
	return nil
}

// usualSizes are wide bounds on some moments in any country's history, in the models' units.
var usualSizes = map[string]struct {
	low, high float64
	unit      string
}{
	"mean(spread)":      {0.2, 100, "percent a year"},
	"sd(spread)":        {0.1, 100, "percent a year"},
	"mean(debt)":        {2, 5000, "percent of one period's output"},
	"sd(output)":        {0.2, 100, "percent"},
	"sd(consumption)":   {0.2, 100, "percent"},
	"sd(trade_balance)": {0.1, 100, "percent of output"},
	"default_frequency": {0.1, 100, "percent a year"},
}

// unitsOfValues checks the targets whose values the spec gives.
func unitsOfValues(s *spec.Spec, sample *data.Sample) []model.Warning {
	var warnings []model.Warning
	for _, target := range s.Targets {
		usual, known := usualSizes[target.Moment]
		if !known || target.Value == nil || *target.Value == 0 || sample != nil && ofSeries(target.Moment) {
			continue
		}
		if size := math.Abs(*target.Value); size < usual.low {
			warnings = append(warnings, warn(UnitMismatch, "The target %s = %g looks like a fraction, and models measure it in %s. If so, give it as %.6g.",
				target.Moment, *target.Value, usual.unit, 100**target.Value)...)
		} else if size > usual.high {
			warnings = append(warnings, warn(UnitMismatch, "The target %s = %g is too large for %s, in which models measure it. Convert it to that unit.",
				target.Moment, *target.Value, usual.unit)...)
		}
	}
	return warnings
}
