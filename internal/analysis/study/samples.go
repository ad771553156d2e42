package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/neighbours"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
	"github.com/sovsmm/sovsmm/results"
)

// The lengths that are assumed, with a warning, where the spec gives none.
const (
	assumedSampleYears = 25
	assumedRecordYears = 100
)

// fewestSamples is the fewest data sets from which the covariance of so many targets is taken.
func fewestSamples(targets int) int { return 2*targets + 10 }

// dataSets says how the model draws targets from as much history as lies behind the data's.
type dataSets struct {
	// periods is the length of the series, and rule draws one sample of them.
	periods int
	rule    sampling.Rule
	records []record
	// assumed warns of each length that the spec does not give.
	assumed warnings
	// err is why none can be drawn.
	err error
}

// A record is some targets, and a simulation as large as the data behind them.
type record struct {
	targets []int
	problem *evaluation.Problem
	// whole is set for a history, and not for a sample of the series.
	whole bool
}

// byPaths reports whether each of the record's data sets takes a simulated path of its own.
func (r record) byPaths() bool { return r.whole || r.problem.Sampling.Sample != sampling.BeforeDefault }

// repeated returns the record with simulations that hold n of it. They are drawn only as far as they are
// needed, so there is room for samples that are dropped.
func (r record) repeated(n int) evaluation.Record {
	const (
		spare = 20
		// mostPeriods keeps one simulation within what an external program may answer.
		mostPeriods = 500_000
	)
	rule, simulations := r.problem.Sampling, 1
	switch rule.MaxSamples = 0; {
	case r.byPaths():
		rule.Paths = min(n, max(mostPeriods/(rule.BurnIn+rule.Periods), 1))
		simulations = spare * n / rule.Paths
	case rule.Windows > 0:
		for rule.Windows = spare * n; rule.Validate() != nil && rule.Windows > 1; { // the limits on a simulation's size
			rule.Windows /= 2
		}
	}
	return evaluation.Record{Moments: r.problem.Optional, Sampling: rule, Whole: r.whole, Simulations: simulations}
}

// testSize returns how many data sets a test of fit draws. Where each takes a path, the default is about twice
// as many periods as the spec's own simulation has, so that a slow simulator is not swamped.
func (st *study) testSize() int {
	const fewest, most = 100, 1000
	c, rule := st.config.Inference, st.problem.Sampling
	if c.DataSets != nil {
		return *c.DataSets
	}
	n, affordable := most, 2*rule.Paths*(rule.BurnIn+rule.Periods)
	for _, r := range st.dataSets.records {
		if own := r.problem.Sampling; r.byPaths() {
			n = min(n, max(affordable/(own.BurnIn+own.Periods), fewest))
		}
	}
	return max(n, 4*neighbours.FewestDraws(c.Level))
}

// samplePeriods returns the length of the series, and whether anything says what it is.
func samplePeriods(in inputs, data *results.Data) (int, bool) {
	switch rule := in.problem.Sampling; {
	case in.config.Inference.SamplePeriods > 0:
		return in.config.Inference.SamplePeriods, true
	case data != nil:
		return data.Periods, true
	case rule.Sample == sampling.BeforeDefault:
		return rule.Window, true
	}
	return assumedSampleYears * in.problem.Model.Describe().PeriodsPerYear, false
}

// sampleRule stops a simulation at the first sample, which has the given length. Under good standing
// the length counts excluded periods too.
func sampleRule(in inputs, periods int) sampling.Rule {
	rule := in.problem.Sampling
	rule.Exact, rule.MaxSamples = false, 1
	if rule.Sample == sampling.BeforeDefault {
		// The simulation's own windows are the model's counterpart of the data, whatever their length.
		rule.Window = cmp.Or(in.config.Inference.SamplePeriods, rule.Window)
		return rule
	}
	rule.Paths, rule.Periods = 20, periods
	return rule
}

// planDataSets groups the targets by the record behind them: one sample for the functions of the series,
// and one history for the others of each length.
func planDataSets(in inputs, data *results.Data) dataSets {
	periods, known := samplePeriods(in, data)
	d, described := dataSets{periods: periods, rule: sampleRule(in, periods)}, in.problem.Model.Describe()
	if d.rule.Sample == sampling.BeforeDefault {
		d.periods = d.rule.Window
	}
	lengths := make([]int, len(in.stated)) // zero stands for the sample
	var unknown []string
	for j, target := range in.stated {
		if ofSeries(target.Moment) {
			continue
		}
		if lengths[j] = cmp.Or(target.Periods, assumedRecordYears*described.PeriodsPerYear); target.Periods == 0 {
			unknown = append(unknown, target.Moment)
		}
	}
	if unknown != nil {
		d.assumed.add("assumed_length", "The spec does not say how long the record behind %s is, so data sets drawn from the model have %d years. "+
			"Give each such target its periods.", strings.Join(unknown, ", "), assumedRecordYears)
	}
	if !known && slices.Contains(lengths, 0) {
		d.assumed.add("assumed_length", "The spec does not say how long the data are, so data sets drawn from the model have %d years. "+
			"Set inference.sample_periods.", assumedSampleYears)
	}
	for _, length := range slices.Compact(slices.Sorted(slices.Values(lengths))) {
		r := record{targets: where(lengths, length), whole: length > 0}
		definition := evaluation.Definition{Family: in.problem.Family, Model: in.problem.Model, Sampling: d.rule}
		for _, j := range r.targets {
			definition.Optional = append(definition.Optional, in.stated[j].Moment)
		}
		if rule := in.problem.Sampling; length > 0 {
			rule.Exact, rule.Windows, rule.Paths, rule.Periods = false, 0, 1, max(length, rule.Window, 2)
			definition.Sampling = rule
		}
		_, err := sampling.New(definition.Sampling, described, definition.Optional)
		if err = cmp.Or(definition.Sampling.Validate(), err); err == nil {
			r.problem, err = evaluation.NewProblem(definition)
		}
		if err != nil {
			d.err = unavailable{fmt.Errorf("the model cannot be sampled at the size of the data (inference.sample_periods): %w", err)}
			break
		}
		d.records = append(d.records, r)
	}
	return d
}

// checkSamples refuses too few data sets for the targets whose standard errors come from them.
func (st *study) checkSamples() error {
	c, t := st.config.Inference, st.targets
	if c.Samples >= fewestSamples(len(t.Names)) || !c.Enabled && !st.twoStep() {
		return nil
	}
	return model.BadSetting("inference.samples", "must be at least %d, as the model gives the standard error of %s",
		fewestSamples(len(t.Names)), t.Names[slices.Index(t.errorFrom, results.FromModel)])
}

// simulateTargets returns the targets of n data sets drawn from the model, and nil for one in which any
// is undefined. Different records are drawn independently.
func (st *study) simulateTargets(at []float64, n int, seeds random.Stream) ([][]float64, error) {
	if st.dataSets.err != nil {
		return nil, st.dataSets.err
	}
	var requests []evaluation.Request
	for g, r := range st.dataSets.records {
		for k := range n {
			requests = append(requests, st.ev.request(r.problem, at, seeds.Split(g).Seed(k)))
		}
	}
	outcomes, err := st.ev.all(requests)
	if err != nil {
		return nil, err
	}
	drawn := make([][]float64, n)
	for k := range drawn {
		sample, complete := make([]float64, len(st.stated)), true
		for g, r := range st.dataSets.records {
			for place, j := range r.targets {
				value, ok := outcomes[g*n+k].Moment(place)
				sample[j], complete = value, complete && ok
			}
		}
		if complete {
			drawn[k] = sample
		}
	}
	return drawn, nil
}

// samples are the model's own sampling distribution of the targets.
type samples struct {
	draws      [][]float64
	mean       []float64
	covariance *mat.SymDense
	warnings   warnings
}

func (st *study) drawSamples(at []float64) (s samples, err error) {
	st.ev.stage = stageSamples
	wanted := st.config.Inference.Samples
	draws, err := st.simulateTargets(at, wanted, st.draws(sampleSeeds))
	if err != nil {
		return s, err
	}
	draws = slices.DeleteFunc(draws, func(m []float64) bool { return m == nil })
	if len(draws) < fewestSamples(len(st.stated)) {
		return s, unavailable{fmt.Errorf("only %d of %d data sets drawn from the model give every target: "+
			"raise inference.samples, or give each target a std_error", len(draws), wanted)}
	}
	if lost := wanted - len(draws); 10*lost > wanted {
		s.warnings.add("samples_dropped", "%d of %d data sets drawn from the model leave a target undefined, and were dropped. "+
			"The model's standard errors are conditional on that.", lost, wanted)
	}
	s.draws, s.warnings = draws, append(s.warnings, st.dataSets.assumed...)
	s.mean, s.covariance = matrix.MeanAndCovariance(draws)
	return s, nil
}
