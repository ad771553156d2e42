package bootstrap

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/moments"
)

// The ways in which a sample can leave a moment without a sampling variance.
var (
	ErrConstantSeries  = errors.New("constant series")
	ErrUndefinedMoment = errors.New("undefined moment")
	ErrNoVariation     = errors.New("no sampling variation")
)

// A Result is moments with their sampling covariance.
type Result struct {
	// Moments are the names of those that the series give, in the order asked. The numbers follow this order.
	Moments []string
	// Omitted are the moments that are not functions of series, such as default_frequency.
	Omitted    []string
	Values     []float64
	StdErrors  []float64
	Covariance *mat.SymDense
	// Means are those of the resamples. They differ from Values where joining blocks biases a moment.
	Means []float64
	// BlockLength is the one that was used.
	BlockLength float64
	// Automatic has the length that the rule gives for each series. It is nil if the spec set the length.
	Automatic map[string]float64
	// Draws has a row for each resample, and a column for each moment.
	Draws    *mat.Dense
	Warnings []string
}

// Needs returns the series, and any constants, that Run reads for these moments, in order of appearance.
func Needs(texts []string) ([]string, error) {
	_, _, series, err := sortOut(texts)
	return series, err
}

func sortOut(texts []string) (kept, omitted, series []string, err error) {
	for _, text := range texts {
		m, err := moments.Parse(text)
		if err != nil {
			return nil, nil, nil, err
		}
		if !m.OfSeries() {
			omitted = append(omitted, m.Name)
			continue
		}
		kept = append(kept, m.Name)
		for _, name := range m.Series() {
			if !slices.Contains(series, name) {
				series = append(series, name)
			}
		}
	}
	return kept, omitted, series, nil
}

// Run computes moments on series of equal length, and on resamples of their periods.
func Run(c Config, series map[string][]float64, texts []string) (*Result, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	kept, omitted, names, err := sortOut(texts)
	if err != nil {
		return nil, err
	}
	names = slices.DeleteFunc(names, func(name string) bool { _, constant := c.Constants[name]; return constant })
	if len(names) == 0 {
		return nil, errors.New("no moment is a function of series, so there is nothing to bootstrap")
	}
	columns, err := pick(series, names)
	if err != nil {
		return nil, err
	}
	var formulas []string
	for _, name := range kept {
		formulas = append(formulas, moments.Substitute(name, c.Constants))
	}
	calculator, err := moments.NewCalculator(formulas, names)
	if err != nil {
		return nil, err
	}
	r := &Result{Moments: kept, Omitted: omitted, Values: make([]float64, len(kept))}
	calculator.Of(columns, r.Values)
	if at := slices.IndexFunc(r.Values, math.IsNaN); at >= 0 {
		return nil, fmt.Errorf("%w: %s has no value on the data", ErrUndefinedMoment, kept[at])
	}
	if err := r.chooseLength(c, names, columns); err != nil {
		return nil, err
	}
	if err := r.draw(c, calculator, columns); err != nil {
		return nil, err
	}
	if err := r.summarise(); err != nil {
		return nil, err
	}
	return r, nil
}

// pick returns the named series, once sure that they can be resampled.
func pick(series map[string][]float64, names []string) (moments.Columns, error) {
	columns := make(moments.Columns, len(names))
	for i, name := range names {
		x, known := series[name]
		columns[i] = x
		switch {
		case !known:
			return nil, errors.New(suggest.Unknown("series", name, slices.Sorted(maps.Keys(series))))
		case len(x) != len(columns[0]):
			return nil, fmt.Errorf("%s has %d periods and %s has %d", names[0], len(columns[0]), name, len(x))
		case len(x) < 3:
			return nil, fmt.Errorf("a bootstrap needs at least 3 periods, and %s has %d", name, len(x))
		case slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }):
			return nil, fmt.Errorf("%w: %s has a period with no value", ErrUndefinedMoment, name)
		case slices.Min(x) == slices.Max(x):
			return nil, fmt.Errorf("%w: %s is %g in every period, so its moments have no sampling variance", ErrConstantSeries, name, x[0])
		}
	}
	return columns, nil
}

// chooseLength takes the longest that any series asks for: blocks that are too short understate variances.
func (r *Result) chooseLength(c Config, names []string, columns moments.Columns) error {
	n := float64(columns.Len())
	if r.BlockLength = c.BlockLength; r.BlockLength >= n {
		return fmt.Errorf("%w: %w", ErrNoVariation,
			setting.Bad(blockLengthKey, "must be less than the %v periods of the sample, not %v", n, c.BlockLength))
	}
	if r.BlockLength > n/2 {
		r.Warnings = append(r.Warnings, fmt.Sprintf(
			"blocks of %v periods are over half the sample of %v, so the standard errors will be too small", r.BlockLength, n))
	}
	if r.BlockLength > 0 {
		return nil
	}
	r.BlockLength, r.Automatic = 1, map[string]float64{}
	for i, name := range names {
		length := optimalLength(columns[i], c.Method)
		if math.IsNaN(length) {
			return fmt.Errorf("%w: the values of %s are too large", ErrUndefinedMoment, name)
		}
		r.Automatic[name], r.BlockLength = length, max(r.BlockLength, length)
	}
	if c.Method.fixedLength() {
		r.BlockLength = math.Round(r.BlockLength)
	}
	return nil
}

// draw leaves out a resample on which a moment is undefined, as a correlation is on a constant stretch.
// That conditions the covariance, so it is reported, and refused if it is common.
func (r *Result) draw(c Config, calculator *moments.Calculator, columns moments.Columns) error {
	const tolerated = 0.05
	sample := &resample{columns: columns, periods: make([]int, columns.Len())}
	streams, size := random.New(c.Seed), len(r.Moments)
	kept := make([]float64, 0, c.Draws*size)
	undefined := make([]int, size)
	for d := range c.Draws {
		sample.draw(c.Method, r.BlockLength, streams.Split(d))
		values := kept[len(kept) : len(kept)+size]
		calculator.Of(sample, values)
		if at := slices.IndexFunc(values, math.IsNaN); at >= 0 {
			undefined[at]++
			continue
		}
		kept = kept[:len(kept)+size]
	}
	if len(kept) > 0 {
		r.Draws = mat.NewDense(len(kept)/size, size, kept)
	}
	lost := c.Draws - len(kept)/size
	if lost == 0 {
		return nil
	}
	worst := r.Moments[slices.Index(undefined, slices.Max(undefined))]
	if float64(lost) > tolerated*float64(c.Draws) {
		return fmt.Errorf("%w: %d of %d resamples leave a moment without a value, most often %s", ErrUndefinedMoment, lost, c.Draws, worst)
	}
	r.Warnings = append(r.Warnings, fmt.Sprintf("%d of %d resamples were left out, most often because %s has no value on them", lost, c.Draws, worst))
	return nil
}

func (r *Result) summarise() error {
	count, size := r.Draws.Dims()
	if count <= size {
		return fmt.Errorf("%w: %w", ErrNoVariation,
			setting.Bad("bootstrap.draws", "must be more than the %d moments, or their covariance is singular", size))
	}
	r.Means, r.StdErrors, r.Covariance = make([]float64, size), make([]float64, size), mat.NewSymDense(size, nil)
	deviations := mat.DenseCopyOf(r.Draws.T())
	for i, value := range r.Values {
		row, sum := deviations.RawRowView(i), 0.0
		for _, v := range row {
			sum += v - value
		}
		r.Means[i] = value + sum/float64(count)
		floats.AddConst(-r.Means[i], row)
		for j := range i + 1 {
			r.Covariance.SetSym(j, i, matrix.Dot(row, deviations.RawRowView(j))/float64(count-1))
		}
		const rounding = 1e-13
		switch r.StdErrors[i] = math.Sqrt(r.Covariance.At(i, i)); {
		case math.IsInf(r.StdErrors[i], 0) || math.IsNaN(r.StdErrors[i]):
			return fmt.Errorf("%w: the variance of %s is too large to hold", ErrUndefinedMoment, r.Moments[i])
		case r.StdErrors[i] <= rounding*math.Abs(r.Means[i]):
			return fmt.Errorf("%w: %s is %g in every resample", ErrNoVariation, r.Moments[i], r.Means[i])
		}
	}
	return nil
}
