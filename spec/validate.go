package spec

import (
	"cmp"
	"errors"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// maxMoments bounds the targets, and the other moments.
const maxMoments = 500

func (s *Spec) validate() error {
	if err := s.Model.Validate(); err != nil {
		if !errors.As(err, new(*model.SettingError)) {
			return &Error{Place: s.origin.name, Reason: err.Error()}
		}
		return err
	}
	described := s.Model.Describe()
	s.declared = described.Parameters
	if err := cmp.Or(s.validateParameters(), s.validateUncertainty(), s.Simulation.Validate()); err != nil {
		return err
	}
	s.Bootstrap.Constants = s.constants()
	if _, err := sampling.New(s.Simulation, described, nil); err != nil {
		return err
	}
	if err := cmp.Or(s.validateMoments(described), s.checkGivenValues(), s.Data.Validate(), s.Bootstrap.Validate(), s.Validate()); err != nil {
		return err
	}
	return s.Data.CheckUse(s.seriesInUse(described))
}

// seriesInUse adds to the model's series those that its moments read, as a model that computes its own
// moments declares none.
func (s *Spec) seriesInUse(described model.Description) []string {
	names := sampling.Names(described.Series)
	for _, text := range slices.Concat(s.TargetNames(), s.Moments) {
		if m, err := moments.Parse(text); err == nil {
			names = append(names, m.Series()...)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (s *Spec) validateMoments(described model.Description) error {
	if len(s.Targets) > maxMoments || len(s.Moments) > maxMoments {
		return model.BadSetting("moments", "a spec can have %d targets, and as many other moments", maxMoments)
	}
	var seen []string
	check := func(key string, text *string) error {
		if _, err := sampling.New(s.Simulation, described, []string{*text}); err != nil {
			return &model.SettingError{Key: key, Reason: err.Error()}
		}
		*text = moments.Name(*text)
		return nil
	}
	for i := range s.Targets {
		target, key := &s.Targets[i], element("target", i)
		if err := check(key+".moment", &target.Moment); err != nil {
			return err
		}
		if slices.Contains(seen, target.Moment) {
			return model.BadSetting(key+".moment", "%s is a target already", target.Moment)
		}
		seen = append(seen, target.Moment)
		if target.StdError != nil && *target.StdError <= 0 {
			return setting.Positive(key+".std_error", *target.StdError)
		}
		if err := setting.Between(key+".periods", target.Periods, 0, 1_000_000); err != nil {
			return err
		}
	}
	others := s.Moments
	s.Moments = nil
	for i, text := range others {
		if err := check(element("moments", i), &text); err != nil {
			return err
		}
		if !slices.Contains(seen, text) {
			seen, s.Moments = append(seen, text), append(s.Moments, text)
		}
	}
	return nil
}
