package data

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// implausible returns warnings about values that were read without trouble, and look wrong all the same.
// origin names the cell of a period of the sample.
func implausible(s Series, c SeriesConfig, origin func(t int) string) []string {
	var warnings []string
	for t, v := range s.Raw {
		const jump = 5
		if c.Log && t > 0 && (v > jump*s.Raw[t-1] || v < s.Raw[t-1]/jump) {
			return append(warnings, fmt.Sprintf("%s: %s goes from %g to %g in one period: does its unit change?", origin(t), s.Name, s.Raw[t-1], v))
		}
	}
	return warnings
}

// wrongUnit compares a series that models share with the sizes that it has in any country's history.
func wrongUnit(s Series, c SeriesConfig) string {
	sizes := make([]float64, len(s.Raw))
	for t, v := range s.Raw {
		sizes[t] = math.Abs(v)
	}
	slices.Sort(sizes)
	least, usual, most := sizes[0], sizes[len(sizes)/2], sizes[len(sizes)-1]
	looksLike := func(what, unit, formula string) string {
		return fmt.Sprintf("is typically %.3g, which looks like %s, and models measure it in %s: if so, set formula = %q in [%s]",
			usual, what, unit, fmt.Sprintf(formula, s.Name), seriesKey(s.Name))
	}
	balance := s.Name == "trade_balance" || s.Name == "primary_balance"
	quantity := s.Name == "output" || s.Name == "consumption"
	switch {
	case most == 0:
	case s.Name == "spread" && usual < 0.2 && most < 1:
		return looksLike("a fraction", "percent a year", "100*%s")
	case s.Name == "spread" && usual > 25 && most > 100:
		return looksLike("basis points", "percent a year", "%s/100")
	case s.Name == "debt" && most < 5, balance && most < 0.3:
		return looksLike("a fraction", "percent of one period's output", "100*%s")
	case s.Name == "debt" && usual > 2000, balance && usual > 100:
		return looksLike("an amount of money", "percent of one period's output", "100*%s/output")
	case quantity && c.Log && least > 4 && most < 35 && most-least < 1:
		return fmt.Sprintf("stays between %.3g and %.3g, which looks like a logarithm already: if so, set formula = \"exp(%s)\" in [%s]",
			least, most, s.Name, seriesKey(s.Name))
	case quantity && !c.Log:
		if sd := portable.StdDev(s.Values); sd < 0.2 || sd > 50 && c.Detrend.Method != detrend.None || sd > 200 {
			return fmt.Sprintf("has a standard deviation of %.3g, and models measure it as 100 times its logarithm: for a level, set log = true in [%s]",
				sd, seriesKey(s.Name))
		}
	}
	return ""
}
