package evaluation

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/neighbours"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// A FitTest asks where observed moments lie among those of data sets drawn from the model. It runs where the
// model is solved, so that the data sets need not travel.
type FitTest struct {
	// Records are drawn independently. A data set is the moments of the first, then those of the next.
	Records []Record `json:"records"`
	// DataSets is how many to draw, if the records' simulations hold so many.
	DataSets int `json:"data_sets"`
	// Level is one less the test's size.
	Level float64 `json:"level"`
	// Observed are the vectors to test, each on its own.
	Observed [][]float64 `json:"observed"`
}

// A Record is moments that come from the same stretch of history.
type Record struct {
	Moments  []string      `json:"moments"`
	Sampling sampling.Rule `json:"sampling"`
	// Whole takes each path for a data set, and not each sample.
	Whole bool `json:"whole,omitempty"`
	// Simulations is how often the Sampling may be repeated, under new seeds, to get enough.
	Simulations int `json:"simulations"`
}

// A Verdict is a FitTest's on one observed vector.
type Verdict struct {
	PValue float64
	// Residual has a squared length of at most one where the test accepts.
	Residual []float64
}

// Verdict reads observed vector k's from a successful outcome.
func (t *FitTest) Verdict(o Outcome, k int) Verdict {
	numbers := o.Moments[k*t.width():][:t.width()]
	return Verdict{numbers[0], numbers[1:]}
}

// width is the count of numbers in a Verdict.
func (t *FitTest) width() int { return len(t.Observed[0]) + 2 }

func (t *FitTest) validate() error {
	size := 0
	for _, r := range t.Records {
		if err := r.Sampling.Validate(); err != nil {
			return err
		}
		size += len(r.Moments)
	}
	wrongSize := func(observed []float64) bool { return len(observed) != size }
	if size == 0 || len(t.Observed) == 0 || slices.ContainsFunc(t.Observed, wrongSize) || !(t.Level > 0 && t.Level < 1) {
		return errors.New("a test of fit needs a level, and observed values of each of its moments")
	}
	return nil
}

// errNoDataSets is the cause of a failure of the kind NoDataSets.
var errNoDataSets = errors.New("the model gives too few data sets like the data")

func (t *FitTest) run(ctx context.Context, described model.Description, solution model.Solution, r Request) (sampling.Result, error) {
	dataSets := make([][]float64, t.DataSets)
	for g, record := range t.Records {
		sampler, err := sampling.New(record.Sampling, described, record.Moments)
		if err != nil {
			return sampling.Result{}, err
		}
		sampler.SetParameters(r.Parameters)
		each := sampler.EachSample
		if record.Whole {
			each = sampler.EachPath
		}
		var drawn [][]float64
		for k := 0; k < record.Simulations && len(drawn) < len(dataSets); k++ {
			more, err := each(ctx, solution, random.New(r.Seed).Seed(g+k*len(t.Records)), len(dataSets)-len(drawn))
			if err != nil {
				return sampling.Result{}, err
			}
			drawn = append(drawn, more...)
		}
		if needed := neighbours.FewestDraws(t.Level); len(drawn) < needed {
			return sampling.Result{}, fmt.Errorf("%w (%d, where the test of fit needs %d)", errNoDataSets, len(drawn), needed)
		}
		dataSets = dataSets[:len(drawn)]
		for k, values := range drawn {
			dataSets[k] = append(dataSets[k], values...)
		}
	}
	cloud, ok := neighbours.New(dataSets)
	if !ok {
		return sampling.Result{}, fmt.Errorf("%w (they are all the same)", errNoDataSets)
	}
	result := sampling.Result{Samples: len(dataSets)}
	for _, observed := range t.Observed {
		pValue, residual := cloud.Test(observed, t.Level)
		result.Moments = append(append(result.Moments, pValue), residual...)
	}
	return result, nil
}
