package report

import (
	"os"
	"path/filepath"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/spec"
)

// LoadSpec is [spec.Load], and takes a finished estimate's directory too. That stands for its spec at the
// estimates, with up to so many points of their uncertainty.
func LoadSpec(nameOrPath string, overrides []string, points int) (*spec.Spec, error) {
	_, isPreset := spec.Preset(nameOrPath)
	if info, err := os.Stat(nameOrPath); isPreset || err != nil || !info.IsDir() {
		return spec.Load(nameOrPath, overrides)
	}
	run, err := Load(nameOrPath)
	if err != nil {
		return nil, &spec.Error{Reason: err.Error()}
	}
	s, err := bands.AtEstimate(run.Spec, run.Result, points)
	if err != nil {
		return nil, err
	}
	s.Uncertainty = bands.Without(s.Uncertainty, overrides)
	return s.With(overrides...)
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
