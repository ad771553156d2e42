package country

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
)

// A prepared series is one of the model's, made from the user's columns.
type prepared struct {
	from   []column
	config data.SeriesConfig
	// account says what was done to its unit.
	account string
}

// inFile is the name under which a formula finds a series as its file has it.
func inFile(series string, operand int) string {
	return series + []string{"_in_file", "_divisor"}[operand]
}

func sizes(values []float64) (usual, most float64) {
	sorted := make([]float64, len(values))
	for i, v := range values {
		sorted[i] = math.Abs(v)
	}
	slices.Sort(sorted)
	return sorted[len(sorted)/2], sorted[len(sorted)-1]
}

var (
	inLogs        = words(`log\w*|ln\w*`)
	inBasisPoints = words(`bps?|basis points`)
)

// prepare brings a column to the model's unit. If it cannot, it says why.
func prepare(series string, c column, all []column, frequency calendar.Frequency) (p prepared, reason string) {
	p = prepared{from: []column{c}}
	usual, most := sizes(c.Values)
	factor := 1.0
	switch series {
	case "output", "consumption":
		least := slices.Min(c.Values)
		switch {
		case least > 0 && !(most < 35 && (inLogs.MatchString(c.own) || least > 4 && most < 1.25*least)):
			p.config.Log, p.account = true, "a level"
			if isSeasonal(c) {
				p.config.Seasonal, p.config.Frequency, p.account = data.Multiplicative, c.Frequency.String(), "a level with a seasonal pattern, which is removed"
			}
		case least > 0 || most < 1:
			factor, p.account = 100, "taken for a logarithm"
		default:
			p.account = "taken for 100 times a logarithm"
		}
	case "spread":
		p.account = "in percent a year"
		if inBasisPoints.MatchString(c.own) || usual > 25 && most > 100 {
			factor, p.account = 0.01, "taken to be in basis points"
		} else if usual < 0.2 && most < 1 {
			factor, p.account = 100, "taken for a fraction"
		}
	case "debt", "trade_balance", "primary_balance":
		isRatio, smallest, largest := ofOutput.MatchString(c.own), 0.3, 50.0
		if series == "debt" {
			smallest, largest = 3, 1000
		}
		if !isRatio && (usual > largest || !c.isCalled(series) && (nominal.MatchString(c.own) || inRealTerms.MatchString(c.own) || inDollars.MatchString(c.own))) {
			return shareOfOutput(series, c, all, frequency)
		}
		if p.account = "in percent of output"; most < smallest {
			factor, p.account = 100, "taken for a fraction of output"
		}
		if series == "debt" { // a publisher's ratio is to a year's output, and the model's name is for the model's unit
			period := calendar.Annual
			if !isRatio && c.isCalled(series) && c.Frequency <= calendar.Quarterly {
				period = cmp.Or(c.Frequency, frequency)
			}
			factor *= float64(frequency) / float64(period)
			p.account += fmt.Sprintf(" in a %s", periodName(period))
		}
	}
	if factor != 1 {
		p.config.Formula = fmt.Sprintf("%g * %s", factor, inFile(series, 0))
	}
	return p, ""
}

func periodName(f calendar.Frequency) string {
	return map[calendar.Frequency]string{calendar.Annual: "year", calendar.Quarterly: "quarter", calendar.Monthly: "month"}[f]
}

var multipliers = []string{"thousands?", "millions?|mio|mn", "billions?|bn"}

func (c column) multiplier() float64 {
	return math.Pow10(3 * (1 + slices.IndexFunc(multipliers, func(m string) bool { return words(m).MatchString(c.own) })))
}

// shareOfOutput divides an amount of money by nominal output in the same currency.
func shareOfOutput(series string, c column, all []column, frequency calendar.Frequency) (prepared, string) {
	for _, output := range all {
		at := slices.Index(output.Dates, c.Dates[len(c.Dates)/2])
		if descriptions["output"].score(output, false) == 0 || !nominal.MatchString(output.own) || inRealTerms.MatchString(output.own) ||
			inDollars.MatchString(output.own) != inDollars.MatchString(c.own) || at < 0 || series == "debt" && c.Frequency != calendar.Annual {
			continue
		}
		factor := 100 * c.multiplier() / output.multiplier()
		if share := factor * c.Values[len(c.Values)/2] / output.Values[at]; math.Abs(share) > 1000 || series == "debt" && share < 0.5 {
			continue
		}
		if series == "debt" {
			factor *= float64(frequency)
		}
		return prepared{
			from: []column{c, output}, account: "divided by " + output.String(),
			config: data.SeriesConfig{Formula: fmt.Sprintf("%g * %s / %s", factor, inFile(series, 0), inFile(series, 1)), Frequency: min(c.Frequency, frequency).String()},
		}, ""
	}
	return prepared{}, fmt.Sprintf("%s is an amount of money, and no file has nominal output in its currency to divide it by: add one, or a series in percent of GDP", c)
}

// isSeasonal reports whether the season explains most of a level's growth.
func isSeasonal(c column) bool {
	seasons := int(c.Frequency)
	if c.Frequency != calendar.Quarterly && c.Frequency != calendar.Monthly || len(c.Values) < 5*seasons || len(c.Gaps) > 0 {
		return false
	}
	sums, counts := make([]float64, seasons), make([]float64, seasons)
	var total, squares, between float64
	for t := 1; t < len(c.Values); t++ {
		growth := c.Values[t]/c.Values[t-1] - 1
		sums[t%seasons], counts[t%seasons] = sums[t%seasons]+growth, counts[t%seasons]+1
		total, squares = total+growth, squares+float64(growth*growth)
	}
	for season, sum := range sums {
		between += sum * sum / counts[season]
	}
	mean := total * total / float64(len(c.Values)-1)
	return between-mean > (squares-mean)/2
}

// covered returns the periods of a frequency in which a column has all its values.
func (c column) covered(f calendar.Frequency) map[int]bool {
	const fewestWeeks = 4 // in a month of daily or weekly values
	counts := map[int]int{}
	for _, date := range c.Dates {
		for p := date.First(f); p.Index <= date.Last(f).Index; p = p.Add(1) {
			counts[p.Index]++
		}
	}
	needed := 1
	if c.Frequency == calendar.Daily {
		needed = fewestWeeks * 12 / int(f)
	} else if c.Frequency > f {
		needed = int(c.Frequency / f)
	}
	first, last := c.Dates[0], c.Dates[len(c.Dates)-1]
	periods := map[int]bool{}
	for index, count := range counts {
		const longestBreak = 10
		p := calendar.Period{Frequency: f, Index: index}
		periods[index] = count >= needed && (c.Frequency != calendar.Daily ||
			first.Index <= p.First(calendar.Daily).Index+longestBreak && last.Index >= p.Last(calendar.Daily).Index-longestBreak)
	}
	return periods
}
