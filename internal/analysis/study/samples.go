package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/spec"
)

// The lengths that are assumed, with a warning, where the spec gives none.
const (
	assumedSampleYears = 25
	assumedRecordYears = 100
)

// fewestSamples is the fewest data sets from which the covariance of so many targets is taken.
func fewestSamples(targets int) int { return 2*targets + 10 }

// A record is some targets, and a simulation as large as the data behind them.
type record struct {
	targets []int
	problem *evaluation.Problem
}

// samplePeriods returns the length of the series, and whether anything says what it is.
func samplePeriods(s *spec.Spec, data *Data) (int, bool) {
	switch {
	case s.Inference.SamplePeriods > 0:
		return s.Inference.SamplePeriods, true
	case data != nil:
		return data.Periods, true
	case s.Simulation.Sample == sampling.BeforeDefault:
		return s.Simulation.Window, true
	}
	return assumedSampleYears * s.Model.Describe().PeriodsPerYear, false
}

// sampleRule stops a simulation at the first sample, which has the given length. Under good standing
// the length counts excluded periods too.
func sampleRule(s *spec.Spec, periods int) sampling.Rule {
	rule := s.Simulation
	rule.Exact, rule.MaxSamples = false, 1
	if rule.Sample == sampling.BeforeDefault {
		// The simulation's own windows are the model's counterpart of the data, whatever their length.
		rule.Window = cmp.Or(s.Inference.SamplePeriods, rule.Window)
		return rule
	}
	rule.Paths, rule.Periods = 20, periods
	return rule
}

// dataSized groups the targets by the record behind them: one sample for the functions of the series,
// and one history for the others of each length.
func (st *study) dataSized() ([]record, error) {
	s := st.spec
	var lengths []int // zero stands for the sample
	for _, target := range s.Targets {
		if ofSeries(target.Moment) {
			lengths = append(lengths, 0)
		} else {
			lengths = append(lengths, cmp.Or(target.Periods, assumedRecordYears*s.Model.Describe().PeriodsPerYear))
		}
	}
	var records []record
	for _, length := range slices.Compact(slices.Sorted(slices.Values(lengths))) {
		r := record{targets: where(lengths, length)}
		definition := s.Definition(nil, nil)
		for _, j := range r.targets {
			definition.Optional = append(definition.Optional, s.Targets[j].Moment)
		}
		if rule := &definition.Sampling; length > 0 {
			rule.Exact, rule.Paths, rule.Periods = false, 1, max(length, rule.Window, 2)
		} else {
			periods, _ := samplePeriods(s, st.observed.data)
			*rule = sampleRule(s, periods)
		}
		_, err := sampling.New(definition.Sampling, s.Model.Describe(), definition.Optional)
		if err = cmp.Or(definition.Sampling.Validate(), err); err == nil {
			r.problem, err = evaluation.NewProblem(definition)
		}
		if err != nil {
			return nil, unavailable{fmt.Errorf("the model cannot be sampled at the size of the data (inference.sample_periods): %w", err)}
		}
		records = append(records, r)
	}
	return records, nil
}

// simulateTargets returns the targets of n data sets drawn from the model, and nil for one in which any
// is undefined. Different records are drawn independently.
func (st *study) simulateTargets(at []float64, n int, seeds random.Stream) ([][]float64, error) {
	records, err := st.dataSized()
	if err != nil {
		return nil, err
	}
	var requests []evaluation.Request
	for g, r := range records {
		for k := range n {
			requests = append(requests, st.request(r.problem, at, estimation.Seed(seeds.Split(g), k)))
		}
	}
	outcomes, err := st.all(requests)
	if err != nil {
		return nil, err
	}
	samples := make([][]float64, n)
	for k := range samples {
		sample, complete := make([]float64, len(st.spec.Targets)), true
		for g, r := range records {
			for place, j := range r.targets {
				value, ok := outcomes[g*n+k].Moment(place)
				sample[j], complete = value, complete && ok
			}
		}
		if complete {
			samples[k] = sample
		}
	}
	return samples, nil
}

// drawSamples returns the model's own sampling distribution of the targets.
func (st *study) drawSamples(at []float64) ([][]float64, error) {
	st.stage = "model's sampling distribution"
	s := st.spec
	samples, err := st.simulateTargets(at, s.Inference.Samples, st.draws(sampleSeeds))
	if err != nil {
		return nil, err
	}
	samples = withoutFailures(samples)
	if len(samples) < fewestSamples(len(s.Targets)) {
		return nil, unavailable{fmt.Errorf("only %d of %d data sets drawn from the model give every target: "+
			"raise inference.samples, or give each target a std_error", len(samples), s.Inference.Samples)}
	}
	if lost := s.Inference.Samples - len(samples); 10*lost > s.Inference.Samples {
		st.warn("samples_dropped", "%d of %d data sets drawn from the model leave a target undefined, and were dropped. "+
			"The model's standard errors are conditional on that.", lost, s.Inference.Samples)
	}
	st.warnOfAssumedLengths()
	return samples, nil
}

func (st *study) warnOfAssumedLengths() {
	s := st.spec
	for _, target := range s.Targets {
		if _, known := samplePeriods(s, st.observed.data); ofSeries(target.Moment) && !known {
			st.warn("assumed_length", "The spec does not say how long the data are, so data sets drawn from the model have %d years. "+
				"Set inference.sample_periods.", assumedSampleYears)
		} else if !ofSeries(target.Moment) && target.Periods == 0 {
			st.warn("assumed_length", "The spec does not say how long the record behind %s is, so %d years were assumed. "+
				"Give that target its periods.", target.Moment, assumedRecordYears)
		}
	}
}

func withoutFailures(moments [][]float64) [][]float64 {
	return slices.DeleteFunc(moments, func(m []float64) bool { return m == nil })
}
