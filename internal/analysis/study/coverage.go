package study

import (
	"maps"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/results"
)

func (e *experiment) summarise() *results.MonteCarlo {
	t := e.truth
	c := t.config.Inference
	m := &results.MonteCarlo{
		Version: results.Version, Title: t.title, Model: t.problem.Family, Replications: len(e.replications), Shared: t.config.MonteCarlo.Share,
		Periods: t.dataSets.periods, Level: c.Level, Interval: e.live()[0].shown(), Digest: t.digest(), Order: t.parameters.names,
		Parameters: map[string]*results.Accuracy{}, Restrictions: map[string]*results.Rejections{}, Evaluations: total(t.ev.effort),
	}
	for name := range c.Restrictions {
		m.Restrictions[name] = &results.Rejections{}
	}
	var estimates []*results.Estimate
	for _, r := range e.replications {
		if r.study != nil {
			m.Evaluations += total(r.ev.effort)
		}
		if r.err != nil {
			m.Failed, m.Draws = m.Failed+1, append(m.Draws, results.Draw{Failure: r.err.Error()})
			continue
		}
		draw := results.Draw{Targets: r.targets.Values, Loss: &r.result.Loss}
		for _, name := range m.Order {
			p := r.result.Parameters[name]
			draw.Estimates, draw.StdErrors = append(draw.Estimates, p.Estimate), append(draw.StdErrors, p.StdError)
		}
		m.Draws, estimates = append(m.Draws, draw), append(estimates, r.result)
		countRejections(m, r.result.Inference, r.atTruth)
	}
	rejections := []*results.Rate{&m.FitTest, &m.FitTestAtEstimate, &m.JTest, &m.ModelJTest}
	for _, rates := range m.Restrictions {
		rejections = append(rejections, &rates.Test, &rates.ModelTest)
	}
	for _, rate := range rejections {
		fill(rate, m.Replications, true)
	}
	for i, name := range m.Order {
		a := accuracy(name, t.parameters.given[i], estimates)
		m.Parameters[name], a.Bounds = a, t.parameters.bounds(i)
		for _, rate := range a.Coverage {
			fill(rate, m.Replications, false)
		}
	}
	m.Warnings = append([]results.Warning{}, slices.Concat(e.warnings, t.dataSets.assumed, monteCarloWarnings(m))...)
	return m
}

func tally(r *results.Rate, happened bool) {
	if r.Of++; happened {
		r.Count++
	}
	r.Share = new(float64(r.Count) / float64(r.Of))
}

// fill counts the replications that a rate lacks, unless it lacks them all.
func fill(r *results.Rate, replications int, happened bool) {
	for r.Of > 0 && r.Of < replications {
		tally(r, happened)
	}
}

func countRejections(m *results.MonteCarlo, in *results.Inference, atTruth *results.Fit) {
	for rate, fit := range map[*results.Rate]*results.Fit{&m.FitTest: atTruth, &m.FitTestAtEstimate: in.Fit} {
		if fit != nil {
			tally(rate, fit.PValue <= 1-m.Level)
		}
	}
	count := func(rate *results.Rate, test *estimation.Test) {
		if test != nil {
			tally(rate, test.PValue < 1-m.Level)
		}
	}
	count(&m.JTest, in.JTest)
	count(&m.ModelJTest, in.ModelJTest)
	for _, r := range in.Restrictions {
		count(&m.Restrictions[r.Parameter].Test, r.Test)
		count(&m.Restrictions[r.Parameter].ModelTest, r.ModelTest)
	}
}

func accuracy(name string, truth float64, estimates []*results.Estimate) *results.Accuracy {
	a := &results.Accuracy{Truth: truth, Coverage: map[estimation.IntervalKind]*results.Rate{}, Length: map[estimation.IntervalKind]float64{}}
	a.Unresolved = map[estimation.IntervalKind]int{}
	var errs, squares, stdErrors, modelStdErrors []float64
	lengths := map[estimation.IntervalKind][]float64{}
	for _, r := range estimates {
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
				a.Coverage[kind] = &results.Rate{}
			}
			if interval.Low == interval.High {
				a.Unresolved[kind]++
			}
			pieces := []estimation.Interval{interval}
			if kind == estimation.InversionInterval && p.Pieces != nil {
				pieces = p.Pieces
			}
			tally(a.Coverage[kind], slices.ContainsFunc(pieces, func(piece estimation.Interval) bool {
				return piece.Low <= truth && truth <= piece.High && piece.Low < piece.High
			}))
			lengths[kind] = append(lengths[kind], interval.High-interval.Low)
		}
	}
	a.Bias, a.RMSE = portable.Mean(errs), math.Sqrt(portable.Mean(squares))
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

func monteCarloWarnings(m *results.MonteCarlo) (w warnings) {
	if at := slices.IndexFunc(m.Draws, func(d results.Draw) bool { return d.Failure != "" }); at >= 0 {
		w.add("failed_replications", "%d of %d replications have no estimate, and count as misses and rejections. The first: %s",
			m.Failed, m.Replications, m.Draws[at].Failure)
	}
	for _, kind := range estimation.IntervalKinds() {
		most := 0
		for _, a := range m.Parameters {
			most = max(most, a.Unresolved[kind])
		}
		if most > 0 {
			w.add("point_interval", "In %d replications a %s interval was unresolved: a single point, which counts as a miss. "+
				"Raise inference.rounds or montecarlo.rounds.", most, kind)
		}
	}
	for _, name := range m.Order {
		rate := m.Parameters[name].Coverage[m.Interval]
		if rate != nil && *rate.Share < m.Level-shortfall {
			w.add("low_coverage", "The %s interval for %s covers the truth in %.0f%% of replications, not %.3g%%. "+
				"Set inference.interval to a kind that covers better, if there is one.", m.Interval, name, 100**rate.Share, 100*m.Level)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(m.Restrictions)) {
		if m.Restrictions[name].Test.Of == 0 {
			w.add("no_restriction_test", "No replication could test the restriction on %s.", name)
		}
	}
	return w
}
