package country

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/analysis/predict"
	"github.com/sovsmm/sovsmm/internal/numeric/markov"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// An Estimate has a 95% confidence interval. Its standard error is that interval's width over 3.92, and for rho no less
// than that of least squares, since the interval shrinks where it is cut off at one.
type Estimate struct {
	Estimate float64    `json:"estimate"`
	StdError float64    `json:"std_error"`
	Interval [2]float64 `json:"interval"`
}

// Income is an AR(1) for log output before it was filtered, or else for its growth.
type Income struct {
	Rho, InnovationSD Estimate
	OfGrowth          bool
	// Filtered is the least-squares fit to the filtered series, which understates rho.
	Filtered markov.Fit
	// lowestRho is the lower end of a 99% interval.
	lowestRho float64
}

// MostRho is the largest value of rho that is tried. An estimate there means that the data show no return to the trend.
const MostRho = 0.999

// IncomeOf fits a spec's shock to the output in a sample. If the model's output has a stochastic trend, the shock is to its growth.
func IncomeOf(s *spec.Spec, sample *data.Sample) (Income, error) {
	output := sample.Series[slices.IndexFunc(sample.Series, func(series data.Series) bool { return series.Name == "output" })]
	if !predict.HasStochasticTrend(s) {
		cycle := make([]float64, len(output.Values))
		for t, x := range output.Values {
			cycle[t] = x / 100
		}
		return FitIncome(cycle, sample.Dates, s.Data.Series["output"])
	}
	if !s.Data.Series["output"].Log {
		return Income{}, s.Locate(model.BadSetting("data.series.output", "must be a level, with log = true, since the model's shock is to its growth"))
	}
	var growth []float64
	for t, level := range output.Raw[1:] {
		growth = append(growth, portable.Log(level/output.Raw[t]))
	}
	centring := detrend.Detrender{Filter: detrend.Filter{Method: detrend.Linear}} // mean growth is no part of the shock
	if err := centring.Apply(growth); err != nil {
		return Income{}, fmt.Errorf("the growth of output: %w", err)
	}
	income, err := FitIncome(growth, sample.Dates[1:], data.SeriesConfig{Detrend: centring.Filter})
	income.OfGrowth = true
	return income, err
}

// FitIncome estimates the process behind a filtered log output, by Andrews's (1993) median-unbiased method: rho is
// the value at which half of all series from the process, filtered alike, are less persistent than the data. The
// interval has the values at which the data are not in either tail, so it is exact if innovations are normal.
func FitIncome(cycle []float64, dates []calendar.Period, c data.SeriesConfig) (Income, error) {
	const fewest = 8
	if len(cycle) < fewest {
		return Income{}, fmt.Errorf("an income process needs at least %d periods, and output has %d", fewest, len(cycle))
	}
	observed, err := markov.FitAR1(cycle)
	if err != nil {
		return Income{}, fmt.Errorf("output: %w", err)
	}
	r := newReplicas(len(cycle), dates, c)
	if _, _, err := r.fits(0); err != nil {
		return Income{}, fmt.Errorf("output: %w", err)
	}
	// rhoWith finds where a share of the replicas are less persistent than the data. That share falls with rho.
	rhoWith := func(share float64) float64 {
		const halvings = 14
		low, high := -MostRho, MostRho
		for range halvings {
			middle := (low + high) / 2
			if rhos, _, _ := r.fits(middle); quantile(rhos, share) < observed.Rho {
				low = middle
			} else {
				high = middle
			}
		}
		return high
	}
	rho := rhoWith(0.5)
	_, sds, _ := r.fits(rho)
	income := Income{
		Rho:          estimateOf(rho, rhoWith(0.975), rhoWith(0.025)),
		InnovationSD: estimateOf(observed.SD/quantile(sds, 0.5), observed.SD/quantile(sds, 0.975), observed.SD/quantile(sds, 0.025)),
		Filtered:     observed, lowestRho: rhoWith(0.995),
	}
	income.Rho.StdError = max(income.Rho.StdError, observed.RhoError)
	return income, nil
}

func estimateOf(value, low, high float64) Estimate {
	return Estimate{value, (high - low) / 3.92, [2]float64{low, high}}
}

func quantile(sorted []float64, share float64) float64 {
	return sorted[int(share*float64(len(sorted)))]
}

// replicas are series like the data, from innovations that are the same for every rho.
type replicas struct {
	innovations [][]float64
	filter      detrend.Detrender
	// The sample is so many periods of the filter's window, after some.
	before, periods int
}

func newReplicas(periods int, dates []calendar.Period, c data.SeriesConfig) *replicas {
	r := &replicas{filter: detrend.Detrender{Filter: c.Detrend}, before: c.Detrend.Lost(), periods: periods}
	first, last, after := dates[0], dates[len(dates)-1], 0
	if from, err := calendar.Parse(c.DetrendFrom); err == nil {
		r.before = first.Index - from.First(first.Frequency).Index
	}
	if to, err := calendar.Parse(c.DetrendTo); err == nil {
		after = to.Last(last.Frequency).Index - last.Index
	}
	const work, fewest, most = 200_000, 200, 1000
	for k := range min(max(work/periods, fewest), most) {
		draws, innovations := random.New(1).Split(k), make([]float64, r.before+periods+after)
		for t := range innovations {
			innovations[t] = draws.Normal(t)
		}
		r.innovations = append(r.innovations, innovations)
	}
	return r
}

// fits returns the least-squares estimates on the replicas, each in order, for innovations of unit variance.
func (r *replicas) fits(rho float64) (rhos, sds []float64, err error) {
	x := make([]float64, len(r.innovations[0]))
	for _, innovations := range r.innovations {
		x[0] = innovations[0] / math.Sqrt(1-float64(rho*rho))
		for t := 1; t < len(x); t++ {
			x[t] = float64(rho*x[t-1]) + innovations[t]
		}
		errFilter := r.filter.Apply(x)
		fit, errFit := markov.FitAR1(x[r.before:][:r.periods])
		err, rhos, sds = errors.Join(err, errFilter, errFit), append(rhos, fit.Rho), append(sds, fit.SD)
	}
	slices.Sort(rhos)
	slices.Sort(sds)
	return rhos, sds, err
}
