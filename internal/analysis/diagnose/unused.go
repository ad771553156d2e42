package diagnose

import (
	"bytes"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// unused warns of the keys without effect that the user has chosen: those that differ from their default,
// and from the preset whose title the spec has. Going by values, and not by what the file spells out, gives
// the same warnings for the copy in a run directory, which spells out everything.
func unused(s *spec.Spec, candidates []model.Unused) []model.Warning {
	return unusedAgainst(s, presetOf(s), candidates)
}

func unusedAgainst(s, preset *spec.Spec, candidates []model.Unused) []model.Warning {
	given, defaults, inherited := settingsOf(s), settingsOf(defaultsOf(s)), settingsOf(preset)
	keys := slices.Sorted(maps.Keys(given))
	var warnings []model.Warning
	for _, candidate := range candidates {
		var chosen []string
		keys = slices.DeleteFunc(keys, func(key string) bool {
			covered := slices.ContainsFunc(candidate.Keys, func(outer string) bool { return key == outer || strings.HasPrefix(key, outer+".") })
			if covered && !reflect.DeepEqual(given[key], defaults[key]) && !reflect.DeepEqual(given[key], inherited[key]) {
				chosen = append(chosen, key)
			}
			return covered
		})
		if len(chosen) == 1 {
			warnings = append(warnings, warn(UnusedSetting, "%s has no effect, because %s. Change that, or remove it.", chosen[0], candidate.Because)...)
		} else if len(chosen) > 1 {
			warnings = append(warnings, warn(UnusedSetting, "%s have no effect, because %s. Change that, or remove them.",
				strings.Join(chosen, ", "), candidate.Because)...)
		}
	}
	return warnings
}

// defaultsOf returns what a file that only named the spec's model would hold.
func defaultsOf(s *spec.Spec) *spec.Spec {
	defaults := &spec.Spec{Tables: spec.Tables{
		Parameters: map[string]float64{}, Simulation: sampling.DefaultRule(), Bootstrap: bootstrap.DefaultConfig(), Config: estimation.DefaultConfig(),
	}}
	defaults.Model, _ = evaluation.NewModel(s.Family) // s was made from it
	for _, p := range s.Model.Describe().Parameters {
		if p.Default != nil {
			defaults.Parameters[p.Name] = *p.Default
		}
	}
	return defaults
}

// presetOf returns the preset with the spec's title, or nil.
func presetOf(s *spec.Spec) *spec.Spec {
	for _, name := range spec.Presets() {
		if text, _ := spec.Preset(name); bytes.Contains(text, fmt.Appendf(nil, "\ntitle = %q", s.Title)) {
			preset, _ := spec.Load(name, nil) // every preset is valid
			return preset
		}
	}
	return nil
}

// settings are a spec's values under their dotted keys, as in "grid.debt" and "target[2].value".
type settings map[string]any

func settingsOf(s *spec.Spec) settings {
	all, tree := settings{}, map[string]any{}
	if s == nil {
		return all
	}
	// A spec that cannot be written fails where it is saved or evaluated, with a better message than this could give.
	if text, err := s.Encode(); err == nil && toml.Unmarshal(text, &tree) == nil {
		all.add("", tree)
	}
	return all
}

func (all settings) add(prefix string, table map[string]any) {
	for key, value := range table {
		switch inner := value.(type) {
		case map[string]any:
			all.add(prefix+key+".", inner)
		case []any:
			for i, entry := range inner {
				if row, ok := entry.(map[string]any); ok {
					all.add(fmt.Sprintf("%s%s[%d].", prefix, key, i+1), row)
				} else {
					all[prefix+key] = value
				}
			}
		default:
			if value != "none" { // the filter that a series has anyway
				all[prefix+key] = value
			}
		}
	}
}
