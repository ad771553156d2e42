package country

import (
	"flag"
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

var incomeSamples = flag.Int("income-samples", 12, "how many series of each kind to fit")

// An exact interval must cover whatever the filter, and the estimate must fall on each side of the truth as often.
func TestIncomeIsNotBiasedByTheFilter(t *testing.T) {
	const periods, sd = 36, 0.025
	covered, above, filteredAbove, sdCovered, total := 0, 0, 0, 0, 0
	for k, c := range []struct {
		rho    float64
		filter detrend.Filter
	}{
		{0.945, detrend.Filter{Method: detrend.HP, Smoothing: 1600}},
		{0.8, detrend.Filter{Method: detrend.Linear}},
	} {
		for sample := range *incomeSamples {
			draws, x, level := random.New(7).Split(k).Split(sample), make([]float64, periods), 0.0
			for i := range 200 + periods {
				if level = c.rho*level + sd*draws.Normal(i); i >= 200 {
					x[i-200] = level + 0.01*float64(i)
				}
			}
			if err := (&detrend.Detrender{Filter: c.filter}).Apply(x); err != nil {
				t.Fatal(err)
			}
			fit, err := FitIncome(x, make([]calendar.Period, periods), data.SeriesConfig{Detrend: c.filter})
			if err != nil {
				t.Fatal(err)
			}
			total, covered, sdCovered = total+1, covered+one(within(c.rho, fit.Rho.Interval)), sdCovered+one(within(sd, fit.InnovationSD.Interval))
			above, filteredAbove = above+one(fit.Rho.Estimate > c.rho), filteredAbove+one(fit.Filtered.Rho > c.rho)
		}
	}
	t.Logf("of %d, rho is covered %d times and sd %d; the estimate is above rho %d times, and least squares %d", total, covered, sdCovered, above, filteredAbove)
	near := func(count int, share float64) bool { // within three standard deviations
		return math.Abs(float64(count)-share*float64(total)) <= 3*math.Sqrt(share*(1-share)*float64(total))
	}
	if !near(covered, 0.95) || !near(sdCovered, 0.95) || !near(above, 0.5) || near(filteredAbove, 0.5) {
		t.Fail()
	}
}

func within(x float64, interval [2]float64) bool { return x >= interval[0] && x <= interval[1] }

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
