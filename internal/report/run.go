package report

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/report/modelplot"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// A Run is a finished estimate.
type Run struct {
	// Label heads its column in a comparison.
	Label    string
	Result   *results.Estimate
	Spec     *spec.Spec
	Manifest rundir.Manifest
	specText string
}

// Load reads a run directory of estimate or stderr.
func Load(dir string) (*Run, error) {
	manifest, err := rundir.ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	if manifest.Command != "estimate" && manifest.Command != "stderr" {
		return nil, fmt.Errorf("%s is a run of %s, not of estimate, stderr, counterfactual or montecarlo", dir, manifest.Command)
	}
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	run := &Run{Label: filepath.Base(absolute), Manifest: manifest, Result: &results.Estimate{}}
	if run.Spec, err = loadResult(dir, run.Result, &run.Result.Version, func() bool { return complete(run.Result) }); err != nil {
		return nil, err
	}
	specFile := filepath.Join(dir, rundir.SpecFile)
	text, err := os.ReadFile(specFile)
	if err != nil {
		return nil, err
	}
	if run.specText = string(text); !run.agrees() {
		return nil, fmt.Errorf("%s has been changed since it gave %s: restore it, or estimate it as a new run", specFile, rundir.ResultFile)
	}
	return run, nil
}

func unfinished(dir string) error {
	status, err := rundir.ReadStatus(dir)
	switch {
	case err != nil:
		return err
	case status.State.Active():
		return fmt.Errorf("%s has no result yet: open %s to watch it", dir, filepath.Join(dir, PageFile))
	}
	return fmt.Errorf("%s has no result (state: %s): continue it with `sovsmm resume %[1]s`", dir, status.State)
}

// loadResult reads a run's spec, and its result into a value whose version and completeness it checks.
func loadResult(dir string, into any, version *int, complete func() bool) (*spec.Spec, error) {
	manifest, err := rundir.ReadManifest(dir)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, manifest.Result())
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, unfinished(dir)
	} else if err != nil {
		return nil, err
	}
	switch err := json.Unmarshal(text, into); {
	case *version > results.Version:
		return nil, fmt.Errorf("%s has version %d, and this sovsmm reads version %d", path, *version, results.Version)
	case err != nil:
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	case !complete():
		return nil, fmt.Errorf("%s is damaged: it lacks a parameter or a moment", path)
	}
	return spec.Load(filepath.Join(dir, rundir.SpecFile), nil)
}

func complete(r *results.Estimate) bool {
	if !hasAll(r.Parameters, r.Order.Parameters) || !hasAll(r.Fixed, r.Order.Fixed) ||
		!hasAll(r.Moments, r.Order.Moments) || !hasAll(r.OtherMoments, r.Order.OtherMoments) {
		return false
	}
	for _, name := range r.Order.Parameters {
		for _, curve := range []*estimation.Curve{r.Parameters[name].Slice, r.Parameters[name].Profile} {
			if curve != nil && len(curve.Values) != len(curve.Losses) {
				return false
			}
		}
	}
	if in := r.Inference; in != nil && (in.Fit != nil && !allOfLength(in.Fit.Cloud, len(r.Order.Moments)) ||
		in.Set != nil && !allOfLength(in.Set.Points, len(r.Order.Parameters))) {
		return false
	}
	return len(r.Order.Parameters) > 0 && (r.Search == nil || !slices.ContainsFunc(r.Search.History, func(step results.Improvement) bool {
		return len(step.Parameters) != len(r.Order.Parameters)
	}))
}

func allOfLength(rows [][]float64, n int) bool {
	return !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != n })
}

func hasAll[T any](entries map[string]*T, names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return entries[name] == nil })
}

// agrees reports whether the spec has the result's model, parameters and targets.
func (run *Run) agrees() bool {
	r, names := run.Result, run.Spec.ParameterNames()
	var free []string
	for _, p := range run.Spec.Free() {
		free = append(free, p.Name)
	}
	if run.Spec.Family != r.Model || !slices.Equal(free, r.Order.Parameters) || !slices.Equal(run.Spec.TargetNames(), r.Order.Moments) {
		return false
	}
	for i, value := range run.values() {
		if fixed := r.Fixed[names[i]]; fixed != nil && fixed.Formula == "" && fixed.Value != value {
			return false
		}
	}
	return true
}

// values returns every parameter of the model, at the estimate.
func (run *Run) values() []float64 {
	var estimates []float64
	for _, name := range run.Result.Order.Parameters {
		estimates = append(estimates, run.Result.Parameters[name].Estimate)
	}
	return run.Spec.ValuesWith(run.Result.Order.Parameters, estimates)
}

// solved solves the model at the estimate.
func (run *Run) solved(ctx context.Context, host model.Host) (p *modelplot.Portrait, err error) {
	problem, err := run.Spec.Problem(nil, nil)
	if err != nil {
		return nil, err
	}
	evaluator := evaluation.NewEvaluator(host)
	solution, err := evaluator.Solve(ctx, problem, run.values())
	if err == nil {
		p, err = modelplot.New(ctx, solution, run.Spec.Model.Describe(), run.Spec.Simulation)
	}
	return p, errors.Join(err, evaluator.Close())
}

// observations reads the run's copy of the data, and resamples them as the run did.
func (run *Run) observations() (*data.Sample, *bootstrap.Result, error) {
	needed, err := bootstrap.Needs(run.Spec.TargetNames())
	if err != nil {
		return nil, nil, err
	}
	sample, err := run.Spec.LoadData(needed...)
	if err != nil {
		return nil, nil, err
	}
	resampled, err := bootstrap.Run(run.Spec.Bootstrap, sample.Columns(), run.Spec.TargetNames())
	if err != nil {
		return nil, nil, err
	}
	for j, name := range resampled.Moments {
		if used := run.Result.Moments[name].Data; !scalar.EqualWithinAbsOrRel(resampled.Values[j], used, 1e-9, 1e-9) {
			return nil, nil, fmt.Errorf("they have been changed: they now give %s = %v, and the run used %v", name, resampled.Values[j], used)
		}
	}
	return sample, resampled, nil
}
