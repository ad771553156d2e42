package study

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// targets are what the data and the spec say of the moments to match. The covariance is zero in the rows of those
// that take theirs from the model, and between targets of different origin.
type targets struct {
	estimation.Targets
	valueFrom, errorFrom []results.Origin
	// groups divides the targets so that their covariance is known within each group, and not between.
	groups [][]int
	// resamples are bootstrap draws less their own mean, so that the bias from joining blocks stays out of
	// an interval. They are zero for targets of other origin.
	resamples [][]float64
	// untargeted are the data's values of the spec's other moments.
	untargeted map[string]*float64
	data       *results.Data
	warnings   warnings
}

// readTargets reads the spec's data, if it has any, and bootstraps them.
func readTargets(s *spec.Spec, in inputs) (*targets, error) {
	sample, err := TargetSeries(s)
	if err != nil {
		return nil, err
	}
	var series map[string][]float64
	if sample != nil {
		series = sample.Columns()
	}
	t, err := newTargets(in, series)
	if err != nil {
		return nil, err
	}
	t.warnings = append(diagnose.Estimation(s, sample), t.warnings...)
	if sample != nil {
		t.data.From, t.data.To = sample.Dates[0].String(), sample.Dates[len(sample.Dates)-1].String()
		t.untargeted = untargeted(s, sample, slices.Collect(maps.Keys(series)))
	}
	return t, nil
}

// untargeted returns the spec's other moments, where the targets' files give them for the same dates.
func untargeted(s *spec.Spec, sample *data.Sample, loaded []string) map[string]*float64 {
	values := map[string]*float64{}
	for _, name := range s.Moments {
		formula := moments.Substitute(name, s.Bootstrap.Constants)
		if values[name] = DataMoment(sample.Columns(), formula); values[name] != nil || !ofSeries(name) {
			continue
		}
		m, _ := moments.Parse(name) // ofSeries has parsed it
		wider, err := s.LoadData(slices.Compact(slices.Sorted(slices.Values(slices.Concat(loaded, m.Series()))))...)
		if err == nil && len(wider.Files) == len(sample.Files) && slices.Equal(wider.Dates, sample.Dates) {
			values[name] = DataMoment(wider.Columns(), formula)
		}
	}
	return values
}

// newTargets takes each target from the series if they give it, and otherwise from the spec.
func newTargets(in inputs, series map[string][]float64) (*targets, error) {
	n := len(in.stated)
	t := &targets{
		Targets:   estimation.Targets{Names: in.problem.Required, Values: make([]float64, n), Covariance: mat.NewSymDense(n, nil)},
		valueFrom: slices.Repeat([]results.Origin{results.FromSpec}, n), errorFrom: slices.Repeat([]results.Origin{results.FromModel}, n),
	}
	if series != nil {
		err := t.addSeries(in.bootstrap, series, in.config.Inference.Resamples)
		if err != nil {
			err = t.addValues(in, series, err)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := t.addSpec(in.stated, in.config.Weighting); err != nil {
		return nil, err
	}
	if in.config.Weighting.Source == estimation.FromModel {
		t.Covariance, t.errorFrom, t.resamples, t.groups = mat.NewSymDense(n, nil), slices.Repeat([]results.Origin{results.FromModel}, n), nil, nil
	}
	t.groups = append(t.groups, where(t.errorFrom, results.FromData), where(t.errorFrom, results.FromModel))
	t.groups = slices.DeleteFunc(t.groups, func(group []int) bool { return group == nil })
	return t, nil
}

func (t *targets) addSeries(c bootstrap.Config, series map[string][]float64, resamples int) error {
	resampled, err := bootstrap.Run(c, series, t.Names)
	if err != nil {
		return err
	}
	t.data = &results.Data{Periods: periodsOf(series), Bootstrap: string(c.Method), BlockLength: resampled.BlockLength, Draws: c.Draws}
	t.warnings = diagnose.Notes(diagnose.DataNote, resampled.Warnings...)
	for range min(resampled.Draws.RawMatrix().Rows, resamples) {
		t.resamples = append(t.resamples, make([]float64, len(t.Names)))
	}
	for a, name := range resampled.Moments {
		i := slices.Index(t.Names, name)
		t.Values[i], t.valueFrom[i], t.errorFrom[i] = resampled.Values[a], results.FromData, results.FromData
		for b, other := range resampled.Moments {
			t.Covariance.SetSym(i, slices.Index(t.Names, other), resampled.Covariance.At(a, b))
		}
		for k, resample := range t.resamples {
			resample[i] = resampled.Draws.At(k, a) - resampled.Means[a]
		}
	}
	return nil
}

func periodsOf(series map[string][]float64) int {
	for _, values := range series {
		return len(values)
	}
	return 0
}

// addValues takes the targets' values from series that the bootstrap refused, if they have values and the
// spec lets the model give their covariance. Otherwise it returns the refusal.
func (t *targets) addValues(in inputs, series map[string][]float64, refusal error) error {
	if errors.As(refusal, new(*model.SettingError)) {
		return refusal
	}
	for i, name := range t.Names {
		if !ofSeries(name) {
			continue
		}
		value := DataMoment(series, moments.Substitute(name, in.bootstrap.Constants))
		if value == nil {
			return refusal
		}
		t.Values[i], t.valueFrom[i] = *value, results.FromData
	}
	switch in.config.Weighting.Source {
	case estimation.FromData:
		return fmt.Errorf("%w. If the data are right, set weighting.source = %q", refusal, estimation.FromModel)
	case estimation.FromDataOrModel:
		t.warnings.add(diagnose.DataNote, "The model gives the targets' covariance, as the bootstrap cannot: %v. Check that the data are right.", refusal)
	}
	t.data = &results.Data{Periods: periodsOf(series)}
	return nil
}

// addSpec fills in the targets that the series left. A target's own std_error rescales its row of the
// spec's covariance, and a row of zeros there leaves the target to the model.
func (t *targets) addSpec(stated []spec.Target, c estimation.WeightingConfig) error {
	left := where(t.valueFrom, results.FromSpec)
	if len(left) == 0 {
		return nil
	}
	given, err := t.specCovariance(stated, c, left)
	if err != nil {
		return err
	}
	before := matrix.StdErrors(given)
	after := slices.Clone(before)
	t.groups = [][]int{nil} // the first is those in the spec's covariance
	for _, i := range left {
		target := stated[i]
		if target.Value == nil {
			remedy := "give one, or give the series with --data"
			if !ofSeries(target.Moment) {
				remedy = "give one, as it is not a function of the series"
			}
			return model.BadSetting(fmt.Sprintf("target[%d]", i+1), "%s has no value: %s", target.Moment, remedy)
		}
		if t.Values[i] = *target.Value; target.StdError != nil {
			after[i] = *target.StdError
		}
		if after[i] > 0 {
			t.errorFrom[i] = results.FromSpec
		}
		if before[i] > 0 {
			t.groups[0] = append(t.groups[0], i)
		} else if after[i] > 0 {
			t.groups = append(t.groups, []int{i})
		}
	}
	for _, i := range left {
		for _, j := range left {
			if before[i] > 0 && before[j] > 0 {
				t.Covariance.SetSym(i, j, given.At(i, j)*(after[i]/before[i]*(after[j]/before[j])))
			}
		}
		t.Covariance.SetSym(i, i, after[i]*after[i])
		if !(math.Abs(t.Values[i]) < 1e50 && after[i] < 1e50) {
			return model.BadSetting(fmt.Sprintf("target[%d]", i+1), "%s or its standard error is too large: rescale the moment", t.Names[i])
		}
	}
	return nil
}

// specCovariance returns weighting.covariance in the order of the targets, with zeros for any that it lacks.
func (t *targets) specCovariance(stated []spec.Target, c estimation.WeightingConfig, needed []int) (*mat.SymDense, error) {
	given, arranged := c.Covariance, mat.NewDense(len(t.Names), len(t.Names), nil)
	switch {
	case len(given) == 0:
		return matrix.Symmetric(arranged), nil
	case len(c.Moments) == 0 && len(given) != len(t.Names):
		return nil, model.BadSetting("weighting.covariance", "has %d rows, and there are %d targets: name its rows in weighting.moments, or remove it",
			len(given), len(t.Names))
	case len(c.Moments) == 0:
		return matrix.Symmetric(matrix.FromRows(given)), nil
	}
	var rows []string
	for _, text := range c.Moments {
		name := moments.Name(text)
		if slices.Contains(rows, name) {
			return nil, model.BadSetting("weighting.moments", "names %s twice", name)
		}
		rows = append(rows, name)
	}
	for _, i := range needed {
		row := slices.Index(rows, t.Names[i])
		if row < 0 && stated[i].StdError == nil && c.Source != estimation.FromModel {
			t.warnings.add("data", "%s is not in weighting.moments, so its standard error comes from the model. "+
				"Give it a std_error, or the series with --data, to use another.", t.Names[i])
		}
		for j, other := range t.Names {
			if column := slices.Index(rows, other); min(row, column) >= 0 {
				arranged.Set(i, j, given[row][column])
			}
		}
	}
	return matrix.Symmetric(arranged), nil
}

// needsModel reports whether some target's standard error comes from the model.
func (t *targets) needsModel() bool { return slices.Contains(t.errorFrom, results.FromModel) }

// completed returns the targets with the model's covariance in the rows that need it, and then shrunk.
func (t *targets) completed(fromModel mat.Matrix, shrinkage float64) estimation.Targets {
	covariance := estimation.Shrink(t.Covariance, 0)
	rows := where(t.errorFrom, results.FromModel)
	for _, i := range rows {
		for _, j := range rows {
			covariance.SetSym(i, j, fromModel.At(i, j))
		}
	}
	return estimation.Targets{Names: t.Names, Values: t.Values, Covariance: estimation.Shrink(covariance, shrinkage)}
}

// check refuses a covariance that could not be used whatever the model adds to it.
func (t *targets) check(c estimation.WeightingConfig) error {
	whole := t.completed(matrix.Identity(len(t.Names)), c.Shrinkage)
	if _, err := estimation.CheckCovariance(whole.Names, whole.Covariance); err != nil {
		return err
	}
	_, err := estimation.NewWeights(c, whole)
	return err
}

// DataMoment returns a moment of some series, or nil if they do not give it.
func DataMoment(series map[string][]float64, name string) *float64 {
	value, err := moments.Of(name, series)
	if err != nil {
		return nil
	}
	return &value
}

func ofSeries(name string) bool {
	m, err := moments.Parse(name)
	return err == nil && m.OfSeries()
}

func where[T comparable](list []T, wanted T) []int {
	var found []int
	for i, item := range list {
		if item == wanted {
			found = append(found, i)
		}
	}
	return found
}
