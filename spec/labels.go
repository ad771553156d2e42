package spec

import (
	"maps"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// validateLabels leaves the keys of [labels] and [symbols] as the names of parameters or moments. A moment
// need not be the spec's own, as a command can add others.
func (s *Spec) validateLabels(described model.Description) error {
	for _, t := range []struct {
		name  string
		texts *map[string]string
	}{{"labels", &s.Labels}, {"symbols", &s.Symbols}} {
		given, named := *t.texts, map[string]string{}
		for _, key := range slices.Sorted(maps.Keys(given)) {
			name, at := moments.Name(key), t.name+"."+key
			_, err := sampling.New(s.Simulation, described, []string{key})
			switch _, twice := named[name]; {
			case err != nil && strings.Contains(key, "("):
				return &model.SettingError{Key: at, Reason: err.Error()}
			case err != nil && !slices.Contains(s.ParameterNames(), name):
				known := slices.Concat(s.ParameterNames(), s.TargetNames(), s.Moments, sampling.Names(described.Statistics))
				return &model.SettingError{Key: at, Reason: suggest.Unknown("parameter or moment", key, known)}
			case twice:
				return model.BadSetting(at, "%s is in [%s] twice", name, t.name)
			case strings.TrimSpace(given[key]) == "":
				return model.BadSetting(at, "must have some text")
			}
			named[name] = given[key]
		}
		if len(named) > 0 {
			*t.texts = named
		}
	}
	return nil
}
