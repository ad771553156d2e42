package study

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/estimation"
)

// A MonteCarloResult is montecarlo.json. Like a [Result], it depends on the spec alone.
type MonteCarloResult struct {
	Version int    `json:"version"`
	Title   string `json:"title"`
	Model   string `json:"model"`
	// Replications were drawn, and Failed of them have no estimate.
	Replications int  `json:"replications"`
	Failed       int  `json:"failed"`
	Shared       bool `json:"shared"`
	// Periods is the length of each data set.
	Periods  int                     `json:"periods"`
	Level    float64                 `json:"level"`
	Interval estimation.IntervalKind `json:"interval"`
	// Order lists the keys of Parameters, and is that of each Draw's estimates.
	Order      []string             `json:"order"`
	Parameters map[string]*Accuracy `json:"parameters"`
	// JTest and ModelJTest count rejections at one less Level.
	JTest      Rate `json:"j_test"`
	ModelJTest Rate `json:"model_j_test"`
	// Restrictions counts the rejections of each of the spec's.
	Restrictions map[string]*Rejections `json:"restrictions,omitempty"`
	Evaluations  int                    `json:"evaluations"`
	Draws        []Draw                 `json:"draws"`
	Warnings     []Warning              `json:"warnings"`
}

// Accuracy compares one parameter's estimates with its true value.
type Accuracy struct {
	Truth float64 `json:"truth"`
	Bias  float64 `json:"bias"`
	RMSE  float64 `json:"rmse"`
	// StdError and ModelStdError are medians over the replications that have one.
	StdError      *float64                          `json:"std_error"`
	ModelStdError *float64                          `json:"model_std_error"`
	OnBound       int                               `json:"on_bound"`
	NotIdentified int                               `json:"not_identified"`
	Coverage      map[estimation.IntervalKind]*Rate `json:"coverage"`
	// Unresolved counts the intervals that are a single point, for want of evaluations. They do not cover.
	Unresolved map[estimation.IntervalKind]int `json:"unresolved,omitempty"`
	// Length is the median length of each kind of interval.
	Length map[estimation.IntervalKind]float64 `json:"length"`
}

// A Rate is how often something happened in the replications in which it could.
type Rate struct {
	Count int `json:"count"`
	Of    int `json:"of"`
	// Share is nil if Of is zero.
	Share *float64 `json:"share"`
}

func (r *Rate) add(happened bool) {
	if r.Of++; happened {
		r.Count++
	}
	r.Share = new(float64(r.Count) / float64(r.Of))
}

// Rejections are those of a test, with the data's covariance and with the model's.
type Rejections struct {
	Test      Rate `json:"test"`
	ModelTest Rate `json:"model_test"`
}

// A Draw is one replication.
type Draw struct {
	Failure   string     `json:"failure,omitempty"`
	Targets   []float64  `json:"targets,omitempty"`
	Estimates []float64  `json:"estimates,omitempty"`
	StdErrors []*float64 `json:"std_errors,omitempty"`
	Loss      *float64   `json:"loss,omitempty"`
}

func (e *experiment) summarise() *MonteCarloResult {
	t, s := e.template, e.template.spec
	periods, _ := samplePeriods(s, nil)
	m := &MonteCarloResult{
		Version: Version, Title: s.Title, Model: s.Family, Replications: len(e.replications), Shared: s.MonteCarlo.Share,
		Periods: periods, Level: s.Inference.Level, Interval: s.Inference.Interval, Order: t.names,
		Parameters: map[string]*Accuracy{}, Restrictions: map[string]*Rejections{}, Evaluations: t.spent(),
	}
	for name := range s.Inference.Restrictions {
		m.Restrictions[name] = &Rejections{}
	}
	var results []*Result
	for _, r := range e.replications {
		if r.study != nil {
			m.Evaluations += r.spent()
		}
		if r.err != nil {
			m.Failed, m.Draws = m.Failed+1, append(m.Draws, Draw{Failure: r.err.Error()})
			continue
		}
		draw := Draw{Targets: r.observed.Values, Estimates: r.estimate.At, Loss: &r.result.Loss}
		for _, name := range t.names {
			draw.StdErrors = append(draw.StdErrors, r.result.Parameters[name].StdError)
		}
		m.Draws, results = append(m.Draws, draw), append(results, r.result)
		m.countRejections(r.result.Inference)
	}
	for _, name := range t.names {
		m.Parameters[name] = accuracy(name, s.Parameters[name], results)
	}
	e.review(m)
	m.Warnings = t.result.Warnings
	return m
}

func (m *MonteCarloResult) countRejections(in *Inference) {
	count := func(rate *Rate, test *estimation.Test) {
		if test != nil {
			rate.add(test.PValue < 1-m.Level)
		}
	}
	count(&m.JTest, in.JTest)
	count(&m.ModelJTest, in.ModelJTest)
	for _, r := range in.Restrictions {
		count(&m.Restrictions[r.Parameter].Test, r.Test)
		count(&m.Restrictions[r.Parameter].ModelTest, r.ModelTest)
	}
}

func accuracy(name string, truth float64, results []*Result) *Accuracy {
	a := &Accuracy{Truth: truth, Coverage: map[estimation.IntervalKind]*Rate{}, Length: map[estimation.IntervalKind]float64{}}
	a.Unresolved = map[estimation.IntervalKind]int{}
	var errs, squares, stdErrors, modelStdErrors []float64
	lengths := map[estimation.IntervalKind][]float64{}
	for _, r := range results {
		p := r.Parameters[name]
		errs, squares = append(errs, p.Estimate-truth), append(squares, (p.Estimate-truth)*(p.Estimate-truth))
		if p.StdError != nil {
			stdErrors = append(stdErrors, *p.StdError)
		}
		if p.ModelStdError != nil {
			modelStdErrors = append(modelStdErrors, *p.ModelStdError)
		}
		if p.OnBound != "" {
			a.OnBound++
		}
		if p.NotIdentified {
			a.NotIdentified++
		}
		for kind, interval := range p.Intervals {
			if a.Coverage[kind] == nil {
				a.Coverage[kind] = &Rate{}
			}
			if interval.Low == interval.High {
				a.Unresolved[kind]++
			}
			a.Coverage[kind].add(interval.Low <= truth && truth <= interval.High && interval.Low < interval.High)
			lengths[kind] = append(lengths[kind], interval.High-interval.Low)
		}
	}
	a.Bias, a.RMSE = stat.Mean(errs, nil), math.Sqrt(stat.Mean(squares, nil))
	a.StdError, a.ModelStdError = median(stdErrors), median(modelStdErrors)
	for kind, all := range lengths {
		a.Length[kind] = *median(all)
	}
	return a
}

func median(values []float64) *float64 {
	if len(values) == 0 {
		return nil
	}
	slices.Sort(values)
	return new((values[(len(values)-1)/2] + values[len(values)/2]) / 2)
}

// shortfall is how far below its level an interval's coverage must be to earn a warning.
const shortfall = 0.05 + 1e-9

func (e *experiment) review(m *MonteCarloResult) {
	t := e.template
	if at := slices.IndexFunc(m.Draws, func(d Draw) bool { return d.Failure != "" }); at >= 0 {
		t.warn("failed_replications", "%d of %d replications have no estimate, and the figures leave them out. The first: %s",
			m.Failed, m.Replications, m.Draws[at].Failure)
	}
	for _, kind := range estimation.IntervalKinds() {
		most := 0
		for _, a := range m.Parameters {
			most = max(most, a.Unresolved[kind])
		}
		if most > 0 {
			t.warn("point_interval", "In %d replications a %s interval was unresolved: a single point, which counts as a miss. "+
				"Raise inference.rounds or montecarlo.rounds.", most, kind)
		}
	}
	for _, name := range m.Order {
		rate := m.Parameters[name].Coverage[m.Interval]
		if rate != nil && *rate.Share < m.Level-shortfall {
			t.warn("low_coverage", "The %s interval for %s covers the truth in %.0f%% of replications, not %.3g%%. "+
				"Set inference.interval to a kind that covers better, if there is one.", m.Interval, name, 100**rate.Share, 100*m.Level)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Restrictions)) {
		if m.Restrictions[name].Test.Of == 0 {
			t.warn("no_restriction_test", "No replication could test the restriction on %s.", name)
		}
	}
}
