package study

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/results"
)

// noise is how the model's moments at the estimate vary over new simulation seeds.
type noise struct {
	mean       []float64
	covariance *mat.SymDense
	summary    results.Fresh
}

func (st *study) freshRequests(problem *evaluation.Problem, at []float64, n int) []evaluation.Request {
	requests := make([]evaluation.Request, n)
	for k := range requests {
		requests[k] = st.ev.request(problem, at, st.draws(freshSeeds).Seed(k))
	}
	return requests
}

func (st *study) measureNoise(f fit) (n noise, err error) {
	st.ev.stage = stageNoise
	seeds := st.config.Inference.Seeds
	fresh, err := st.ev.moments(st.freshRequests(st.problem, f.At, seeds))
	if err != nil {
		return n, err
	}
	fresh = slices.DeleteFunc(fresh, func(m []float64) bool { return math.IsInf(f.objective.Loss(m), 0) })
	if len(fresh) < max(2, seeds/2) {
		return n, unavailable{fmt.Errorf("at the estimate the model succeeds under only %d of %d new seeds: raise simulation.paths", len(fresh), seeds)}
	}
	var losses []float64
	for _, moments := range fresh {
		losses = append(losses, f.objective.Loss(moments))
	}
	n.mean, n.covariance = matrix.MeanAndCovariance(fresh)
	n.summary = results.Fresh{
		Seeds: len(fresh), Loss: f.objective.Loss(n.mean), Covariance: matrix.Rows(n.covariance),
		Losses: estimation.Interval{Low: slices.Min(losses), High: slices.Max(losses)},
	}
	return n, nil
}

func (n noise) record(r *results.Estimate) {
	r.Inference.Fresh = &n.summary
	for j, se := range matrix.StdErrors(n.covariance) {
		m := r.Moments[r.Order.Moments[j]]
		m.Fresh, m.SimulationError = &n.mean[j], &se
	}
}

// variation is every source of chance in the gap between the targets and the model.
type variation struct {
	noise   noise
	samples samples
	// data has the whole covariance of the targets, and gap adds the noise to it.
	data, gap estimation.Targets
	// usable reports that the samples' covariance can stand for the data's.
	usable   bool
	warnings warnings
}

func (st *study) measureVariation(f fit, n noise) (v variation, err error) {
	const missing = "The intervals that draw data sets from the model are missing: "
	t := st.targets
	if st.config.Inference.Samples > 0 {
		v.samples, err = st.drawSamples(f.At)
		v.warnings = v.samples.warnings
		if errors.As(err, new(unavailable)) && !t.needsModel() {
			v.warnings.add("no_model_samples", missing+"%v.", err)
		} else if err != nil {
			return v, err
		}
	}
	v.noise, v.data = n, t.completed(v.samples.covariance, st.config.Weighting.Shrinkage)
	v.gap = estimation.Targets{Names: t.Names, Covariance: matrix.Sum(v.data.Covariance, n.covariance)}
	collinear, err := estimation.CheckCovariance(t.Names, v.data.Covariance)
	if err != nil {
		return v, unavailable{err}
	}
	if v.samples.draws != nil {
		_, degenerate := estimation.CheckCovariance(t.Names, v.samples.covariance)
		if v.usable = degenerate == nil; !v.usable && !t.needsModel() && !strings.HasPrefix(string(st.config.Inference.Interval), "model_") {
			v.warnings = nil // nothing that is shown comes from those data sets
		} else if !v.usable {
			v.warnings.add("no_model_samples", missing+"in the model, %v.", degenerate)
		}
	}
	if len(collinear) > 0 {
		v.warnings.add("ill_conditioned", "These targets are almost collinear: %s. Optimal weights and the J test then rest on a tiny variance. "+
			"Drop one, or set weighting.shrinkage.", strings.Join(collinear, ", "))
	}
	return v, nil
}

// mostDrawn bounds the data sets that a result keeps for its report.
const mostDrawn = 400

func (v variation) record(r *results.Estimate) {
	if fit := r.Inference.Fit; fit != nil {
		fit.Cloud = v.samples.draws[:min(len(v.samples.draws), mostDrawn)]
	}
	r.Weighting.Covariance, r.Inference.ModelSamples = matrix.Rows(v.data.Covariance), len(v.samples.draws)
	for j, se := range matrix.StdErrors(v.data.Covariance) {
		m := r.Moments[v.data.Names[j]]
		if m.StdError = positive(se); v.samples.draws != nil {
			m.ModelStdError = positive(math.Sqrt(v.samples.covariance.At(j, j)))
		}
	}
}
