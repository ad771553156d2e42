package report

import (
	"os"
	"path/filepath"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// LoadSpec is [spec.Load], and takes a finished estimate's directory too. That stands for its spec at the
// estimates, with up to so many points of their uncertainty.
func LoadSpec(nameOrPath string, overrides []string, points int) (*spec.Spec, []results.Warning, error) {
	_, isPreset := spec.Preset(nameOrPath)
	if info, err := os.Stat(nameOrPath); isPreset || err != nil || !info.IsDir() {
		s, err := spec.Load(nameOrPath, overrides)
		return s, nil, err
	}
	run, err := Load(nameOrPath)
	if err != nil {
		return nil, nil, &spec.Error{Reason: err.Error()}
	}
	s, err := bands.AtEstimate(run.Spec, run.Result, points)
	if err != nil {
		return nil, nil, err
	}
	var warnings []results.Warning
	if in := run.Result.Inference; in != nil && in.Set != nil && in.Set.Empty {
		warnings = append(warnings, results.Warning{Code: "empty_set", Message: "The test of fit rejects the model of " + nameOrPath +
			" at every value that was tried. Any bands come from its standard errors, and have no stated coverage."})
	}
	if len(overrides) > 0 && s.Uncertainty.Len() > 0 {
		warnings = append(warnings, results.Warning{Code: "bands_of_another_spec", Message: "The estimates and their uncertainty are those of " +
			nameOrPath + " without --set, so the bands have no stated coverage. Estimate again with these settings."})
	}
	s.Uncertainty = bands.Without(s.Uncertainty, overrides)
	s, err = s.With(overrides...)
	return s, warnings, err
}

// HoldsStartingValues reports whether a file is the spec of a finished search, and so not at its estimates.
func HoldsStartingValues(path string) bool {
	dir := filepath.Dir(path)
	manifest, err := rundir.ReadManifest(dir)
	if err != nil || filepath.Base(path) != rundir.SpecFile || manifest.Command != "estimate" {
		return false
	}
	_, err = os.Stat(filepath.Join(dir, rundir.ResultFile))
	return err == nil
}
