package modelplot

import (
	"regexp"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/report/chart"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
)

var ofOneSeries = regexp.MustCompile(`^(\w+)\((\w+)\)$`)

// Unit returns the unit of a moment, or nothing if it is a pure number or a compound.
func Unit(moment string, described model.Description) string {
	if moment == moments.DefaultFrequency {
		return economy.Spread.Unit
	}
	if at := slices.IndexFunc(described.Statistics, func(q model.Quantity) bool { return q.Name == moment }); at >= 0 {
		return described.Statistics[at].Unit
	}
	call := ofOneSeries.FindStringSubmatch(moment)
	if call == nil || seriesIndex(described, call[2]) < 0 {
		return ""
	}
	switch function, unit := call[1], described.Series[seriesIndex(described, call[2])].Unit; {
	case function == "sd" && unit == economy.Output.Unit, function != "sd" && unit == "100 if so, else 0":
		return "%"
	case slices.Contains([]string{"mean", "sd", "min", "max", "overall", "at_default"}, function):
		return typeset(unit)
	}
	return ""
}

// MomentLabel returns a moment's name with its unit.
func MomentLabel(moment string, described model.Description) string {
	return chart.Labelled(moment, Unit(moment, described))
}
