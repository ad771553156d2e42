package study

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/neighbours"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/results"
)

// whyNoTest says why the model cannot draw the data sets of a test of fit, or nothing if it can.
func (st *study) whyNoTest() string {
	c, described := st.config.Inference, st.problem.Model.Describe()
	computed := slices.IndexFunc(st.problem.Required, func(name string) bool { return sampling.UsesStatistics(described, name) })
	switch fewest := neighbours.FewestDraws(c.Level); {
	case computed >= 0:
		return "the model computes " + st.problem.Required[computed] + " itself, and not from simulated series"
	case st.dataSets.err != nil:
		return st.dataSets.err.Error()
	case st.testSize() < fewest:
		return fmt.Sprintf("inference.data_sets is under %d", fewest)
	case len(st.dataSets.assumed) > 0 && c.Interval != estimation.InversionInterval && (st.targets == nil || !st.targets.needsModel()):
		// The spec's own standard errors say more of the data than an assumed length would.
		return "the spec does not say how long the data are (inference.sample_periods, and the periods of a target)"
	}
	return ""
}

func (st *study) whyNoSet() string {
	if why := st.whyNoTest(); why != "" || st.config.Inference.Rounds > 0 {
		return why
	}
	return "inference.rounds is 0"
}

// shown returns the kind of interval to show first.
func (st *study) shown() estimation.IntervalKind {
	switch kind := st.config.Inference.Interval; {
	case kind != estimation.AutoInterval:
		return kind
	case st.whyNoSet() == "":
		return estimation.InversionInterval
	}
	return estimation.SandwichInterval
}

// checkInterval refuses an inversion that was asked for and cannot be had.
func (st *study) checkInterval() error {
	if c := st.config.Inference; c.Enabled && c.Interval == estimation.InversionInterval && st.whyNoSet() != "" {
		return model.BadSetting("inference.interval", "there can be no inversion, as %s", st.whyNoSet())
	}
	return nil
}

// fitProblem tests each of the given sets of targets.
func (st *study) fitProblem(observed ...[]float64) (*evaluation.Problem, error) {
	c := st.config.Inference
	test := &evaluation.FitTest{DataSets: st.testSize(), Level: c.Level, Observed: make([][]float64, len(observed))}
	for _, r := range st.dataSets.records {
		test.Records = append(test.Records, r.repeated(test.DataSets))
		for k, values := range observed {
			for _, j := range r.targets {
				test.Observed[k] = append(test.Observed[k], values[j])
			}
		}
	}
	return evaluation.NewProblem(evaluation.Definition{Family: st.problem.Family, Model: st.problem.Model, Sampling: st.problem.Sampling, Fit: test})
}

// testSeed is the same at every point, so that the set's edge is not ragged with noise.
func (st *study) testSeed() uint64 { return st.draws(fitSeeds).Seed(0) }

// testFit places the targets among the model's data sets at a point.
func (st *study) testFit(at []float64) (*results.Fit, error) {
	st.ev.stage = stageTest
	problem, err := st.fitProblem(st.targets.Values)
	if err != nil {
		return nil, err
	}
	outcomes, err := st.ev.all([]evaluation.Request{st.ev.request(problem, at, st.testSeed())})
	if err != nil {
		return nil, err
	}
	o := outcomes[0]
	if o.Failure != nil {
		return nil, unavailable{o.Failure}
	}
	return &results.Fit{PValue: problem.Fit.Verdict(o, 0).PValue, DataSets: o.Samples, Periods: st.dataSets.periods}, nil
}

// addFit adds the test of fit to the result, and settles which kind of interval is shown.
func (st *study) addFit(f fit, r *results.Estimate) (err error) {
	c, in := st.config.Inference, r.Inference
	if in.Interval = st.shown(); c.Interval == estimation.AutoInterval {
		in.WhyNoSet = st.whyNoSet()
	}
	if st.whyNoTest() != "" {
		return nil
	}
	warn(r, st.dataSets.assumed...)
	if in.Fit, err = st.testFit(f.At); errors.As(err, new(unavailable)) && c.Interval == estimation.AutoInterval {
		in.Interval, in.WhyNoSet = estimation.SandwichInterval, err.Error()
		return nil
	}
	return excuse(r, err, "no_fit_test", "There is no test of fit")
}

// The work on a confidence set: its rounds for each of inference.rounds, and a round's points for each parameter.
// While its ends still move, a set of one estimate gets up to half as many rounds again.
const (
	setRounds = 4
	setPoints = 12
)

// A set has settled when setRounds rounds have moved no end by this share of its width.
const settledShare = 0.02

func (st *study) setCost() int {
	p := len(st.parameters.names)
	return 1 + estimation.OpeningCost(p) + setRounds*st.config.Inference.Rounds*3/2*setPoints*p
}

// A confidenceSet is the inversion of the test of fit for one set of targets.
type confidenceSet struct {
	*estimation.Inversion
	tested, failed int
	// best has the shortest residual, whose squared length is lowest.
	best          []float64
	bestP, lowest float64
	// history has the set as it stood after each round, if it is the only one.
	history []estimation.ConfidenceSet
}

func (st *study) newConfidenceSet() *confidenceSet {
	return &confidenceSet{Inversion: estimation.NewInversion(st.parameters.box, uint64(st.draws(setDraws)))}
}

func (st *study) invert(f fit) (*confidenceSet, error) {
	set := st.newConfidenceSet()
	return set, st.invertAll([]*confidenceSet{set}, [][]float64{st.targets.Values}, [][]float64{f.At}, setPoints*len(f.At))
}

// invertAll finds a confidence set for each of the observed targets. In a round each set proposes so many
// points, and all are tested at every point: one solve gives the data sets for all.
func (st *study) invertAll(sets []*confidenceSet, observed, estimates [][]float64, proposals int) error {
	st.ev.stage = stageSets
	problem, err := st.fitProblem(observed...)
	if err != nil {
		return err
	}
	points := slices.Concat(estimates, sets[0].Opening(estimates[0]))
	for round := 0; len(points) > 0; round++ {
		outcomes, err := st.ev.all(st.ev.requests(problem, points, st.testSeed()))
		if err != nil {
			return err
		}
		var next [][]float64
		for k, set := range sets {
			for n, outcome := range outcomes {
				set.add(points[n], outcome, problem.Fit, k)
			}
			if len(sets) == 1 {
				set.history = append(set.history, set.Set())
			}
			if rounds := setRounds * st.config.Inference.Rounds; round < rounds || round < rounds*3/2 && set.growth() > settledShare {
				next = append(next, set.Propose(proposals)...)
			}
		}
		points = next
	}
	return nil
}

func (s *confidenceSet) add(at []float64, o evaluation.Outcome, test *evaluation.FitTest, k int) {
	if s.tested++; o.Failure != nil {
		if o.Failure.Kind != evaluation.NoDataSets { // which is a rejection: the data could not have come from there
			s.failed++
		}
		return
	}
	verdict := test.Verdict(o, k)
	s.Add(at, verdict.Residual)
	if ratio := matrix.Dot(verdict.Residual, verdict.Residual); s.best == nil || verdict.PValue > s.bestP || verdict.PValue == s.bestP && ratio < s.lowest {
		s.best, s.bestP, s.lowest = at, verdict.PValue, ratio
	}
}

// growth returns the most that an end has moved in the last rounds, as a share of the set's width.
func (s *confidenceSet) growth() (most float64) {
	if len(s.history) <= setRounds {
		return 0
	}
	now, before := s.history[len(s.history)-1], s.history[len(s.history)-1-setRounds]
	for i := range now.Pieces {
		if before.Points == nil {
			return 1
		}
		if a, b := before.Hull(i), now.Hull(i); b.High > b.Low {
			most = max(most, max(a.Low-b.Low, b.High-a.High)/(b.High-b.Low))
		}
	}
	return most
}

func (s *confidenceSet) record(r *results.Estimate) {
	set, in, names := s.Set(), r.Inference, r.Order.Parameters
	in.Set = &results.ConfidenceSet{
		Empty: set.Points == nil, Tested: s.tested, Failed: s.failed, BestPValue: s.bestP, Points: append([][]float64{}, set.Points...),
	}
	if s.best != nil {
		in.Set.Best = byName(names, s.best)
	}
	var hulls intervals
	var w warnings
	for i, pieces := range set.Pieces {
		if hulls = append(hulls, interval{Interval: set.Hull(i), kind: estimation.InversionInterval, parameter: i}); len(pieces) > 1 {
			r.Parameters[names[i]].Pieces = pieces
			w.add("set_in_pieces", "The confidence set for %s is in %d pieces, and its interval spans the gaps. Report the pieces.", names[i], len(pieces))
		}
	}
	hulls.record(r)
	if in.Set.Empty {
		w.add("empty_set", "The test of fit rejects all %d points that were tried within the bounds, so the confidence set is empty: "+
			"the model does not produce data like these. Change the model, or widen the bounds.", s.tested)
	} else if in.Fit != nil && in.Fit.PValue <= 1-in.Level {
		w.add("estimate_rejected", "The test of fit rejects the estimate and accepts other values. The estimate matches the model's mean targets "+
			"to the data, and single data sets seldom lie there. Cite the confidence set.")
	}
	if growth := s.growth(); growth > 2*settledShare {
		w.add("set_unsettled", "The confidence set was still growing, by %.0f%% of its width in the last rounds. Raise inference.rounds.", 100*growth)
	}
	if 10*s.failed > s.tested {
		w.add("set_failures", "The model failed at %d of the %d points tried for the confidence set, which may therefore be too small. "+
			"See to the cause, or narrow the bounds.", s.failed, s.tested)
	}
	warn(r, w...)
}
