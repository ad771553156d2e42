package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/spec"
)

// observed is what the data and the spec say of the targets. The covariance is zero in the rows of those
// that take theirs from the model, and between targets of different origin.
type observed struct {
	estimation.Targets
	valueFrom, errorFrom []Origin
	// resamples are bootstrap draws less the data's moments. They are zero for targets of other origin.
	resamples [][]float64
	// untargeted are the data's values of the spec's other moments.
	untargeted map[string]*float64
	data       *Data
	warnings   []string
}

func checkTargets(s *spec.Spec) error {
	if len(s.Targets) == 0 {
		return model.BadSetting("target", "the spec has no moment to match: add a [[target]] table for each")
	}
	return nil
}

// observe reads the spec's data, if it has any, and bootstraps them.
func observe(s *spec.Spec) (*observed, error) {
	if err := checkTargets(s); err != nil {
		return nil, err
	}
	if !s.Data.HasFiles() || !slices.ContainsFunc(s.TargetNames(), ofSeries) {
		return newObserved(s, nil)
	}
	needed, err := bootstrap.Needs(s.TargetNames())
	if err != nil {
		return nil, err
	}
	sample, err := s.LoadData(needed...)
	if err != nil {
		return nil, err
	}
	o, err := newObserved(s, sample.Columns())
	if err != nil {
		return nil, err
	}
	o.data.From, o.data.To = sample.Dates[0].String(), sample.Dates[len(sample.Dates)-1].String()
	o.warnings, o.untargeted = slices.Concat(sample.Warnings, o.warnings), untargeted(s, sample, needed)
	return o, nil
}

// untargeted returns the spec's other moments, where the targets' files give them for the same dates.
func untargeted(s *spec.Spec, sample *data.Sample, loaded []string) map[string]*float64 {
	values := map[string]*float64{}
	for _, name := range s.Moments {
		if values[name] = DataMoment(sample.Columns(), name); values[name] != nil || !ofSeries(name) {
			continue
		}
		m, _ := moments.Parse(name) // ofSeries has parsed it
		wider, err := s.LoadData(slices.Compact(slices.Sorted(slices.Values(slices.Concat(loaded, m.Series()))))...)
		if err == nil && len(wider.Files) == len(sample.Files) && slices.Equal(wider.Dates, sample.Dates) {
			values[name] = DataMoment(wider.Columns(), name)
		}
	}
	return values
}

// newObserved takes each target from the series if they give it, and otherwise from the spec.
func newObserved(s *spec.Spec, series map[string][]float64) (*observed, error) {
	n := len(s.Targets)
	o := &observed{
		Targets:   estimation.Targets{Names: s.TargetNames(), Values: make([]float64, n), Covariance: estimation.Zeros(n)},
		valueFrom: slices.Repeat([]Origin{FromSpec}, n), errorFrom: slices.Repeat([]Origin{FromModel}, n),
	}
	if series != nil {
		if err := o.addSeries(s, series); err != nil {
			return nil, err
		}
	}
	if err := o.addSpec(s); err != nil {
		return nil, err
	}
	if s.Weighting.Source == estimation.FromModel {
		o.Covariance, o.errorFrom, o.resamples = estimation.Zeros(n), slices.Repeat([]Origin{FromModel}, n), nil
	}
	return o, nil
}

func (o *observed) addSeries(s *spec.Spec, series map[string][]float64) error {
	resampled, err := bootstrap.Run(s.Bootstrap, series, o.Names)
	if err != nil {
		return err
	}
	o.data = &Data{Bootstrap: string(s.Bootstrap.Method), BlockLength: resampled.BlockLength, Draws: s.Bootstrap.Draws}
	for _, values := range series {
		o.data.Periods = len(values)
	}
	o.warnings = resampled.Warnings
	for range min(len(resampled.Draws), s.Inference.Resamples) {
		o.resamples = append(o.resamples, make([]float64, len(o.Names)))
	}
	for a, name := range resampled.Moments {
		i := slices.Index(o.Names, name)
		o.Values[i], o.valueFrom[i], o.errorFrom[i] = resampled.Values[a], FromData, FromData
		for b, other := range resampled.Moments {
			o.Covariance[i][slices.Index(o.Names, other)] = resampled.Covariance[a][b]
		}
		for k, resample := range o.resamples {
			resample[i] = resampled.Draws[k][a] - resampled.Values[a]
		}
	}
	return nil
}

// addSpec fills in the targets that the series left. A target's own std_error rescales its row of the
// spec's covariance, and a row of zeros there leaves the target to the model.
func (o *observed) addSpec(s *spec.Spec) error {
	left := where(o.valueFrom, FromSpec)
	if len(left) == 0 {
		return nil
	}
	given, err := o.specCovariance(s, left)
	if err != nil {
		return err
	}
	before := estimation.StdErrors(given)
	after := slices.Clone(before)
	for _, i := range left {
		target := s.Targets[i]
		if target.Value == nil {
			remedy := "give one, or give the series with --data"
			if !ofSeries(target.Moment) {
				remedy = "give one, as it is not a function of the series"
			}
			return model.BadSetting(fmt.Sprintf("target[%d]", i+1), "%s has no value: %s", target.Moment, remedy)
		}
		if o.Values[i] = *target.Value; target.StdError != nil {
			after[i] = *target.StdError
		}
		if after[i] > 0 {
			o.errorFrom[i] = FromSpec
		}
	}
	for _, i := range left {
		for _, j := range left {
			if before[i] > 0 && before[j] > 0 {
				o.Covariance[i][j] = (given[i][j] + given[j][i]) / 2 * (after[i] / before[i] * (after[j] / before[j]))
			}
		}
		o.Covariance[i][i] = after[i] * after[i]
		if !(math.Abs(o.Values[i]) < 1e50 && after[i] < 1e50) {
			return model.BadSetting(fmt.Sprintf("target[%d]", i+1), "%s or its standard error is too large: rescale the moment", o.Names[i])
		}
	}
	return nil
}

// specCovariance returns weighting.covariance in the order of the targets, with zeros for any that it lacks.
func (o *observed) specCovariance(s *spec.Spec, needed []int) ([][]float64, error) {
	given, arranged := s.Weighting.Covariance, estimation.Zeros(len(o.Names))
	switch {
	case len(given) == 0:
		return arranged, nil
	case len(s.Weighting.Moments) == 0 && len(given) != len(o.Names):
		return nil, model.BadSetting("weighting.covariance", "has %d rows, and there are %d targets: name its rows in weighting.moments, or remove it",
			len(given), len(o.Names))
	case len(s.Weighting.Moments) == 0:
		return given, nil
	}
	var rows []string
	for _, text := range s.Weighting.Moments {
		name := moments.Name(text)
		if slices.Contains(rows, name) {
			return nil, model.BadSetting("weighting.moments", "names %s twice", name)
		}
		rows = append(rows, name)
	}
	for _, i := range needed {
		row := slices.Index(rows, o.Names[i])
		if row < 0 && s.Targets[i].StdError == nil && s.Weighting.Source != estimation.FromModel {
			o.warnings = append(o.warnings, o.Names[i]+" is not in weighting.moments, so its standard error comes from the model. "+
				"Give it a std_error, or the series with --data, to use another.")
		}
		for j, other := range o.Names {
			if column := slices.Index(rows, other); min(row, column) >= 0 {
				arranged[i][j] = given[row][column]
			}
		}
	}
	return arranged, nil
}

// needsModel reports whether some target's standard error comes from the model.
func (o *observed) needsModel() bool { return slices.Contains(o.errorFrom, FromModel) }

// completed returns the targets with the model's covariance in the rows that need it, and then shrunk.
func (o *observed) completed(fromModel [][]float64, shrinkage float64) estimation.Targets {
	covariance := estimation.Shrink(o.Covariance, 0)
	rows := where(o.errorFrom, FromModel)
	for _, i := range rows {
		for _, j := range rows {
			covariance[i][j] = fromModel[i][j]
		}
	}
	return estimation.Targets{Names: o.Names, Values: o.Values, Covariance: estimation.Shrink(covariance, shrinkage)}
}

// check refuses a covariance that could not be used whatever the model adds to it.
func (o *observed) check(c estimation.WeightingConfig) error {
	unit := estimation.Zeros(len(o.Names))
	for i := range unit {
		unit[i][i] = 1
	}
	targets := o.completed(unit, c.Shrinkage)
	if _, err := estimation.CheckCovariance(targets.Names, targets.Covariance); err != nil {
		return err
	}
	_, err := estimation.NewWeights(c, targets)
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
