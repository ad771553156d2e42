package sampling

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
	"github.com/sovsmm/sovsmm/moments/internal/calc"
)

// A Sampler computes moments of solutions under one rule. It is not safe for concurrent use.
type Sampler struct {
	rule           Rule
	periodsPerYear int
	series         []string
	statistics     []string
	calculator     *calc.Calculator
	moments        int
	// exact is whether a stationary distribution can give every moment.
	exact bool
	// simulated is whether any moment needs more than the model's own statistics.
	simulated bool
	// These are whether a moment names default_frequency, kept_share, and a quantity of exclusion.
	countsDefaults, countsKept, countsExclusion bool
	// shortest is the fewest consecutive periods that can be sampled.
	shortest int

	sample, whole pathSample
	distribution  distribution
}

// Names returns the names of series or statistics.
func Names(quantities []model.Quantity) []string {
	names := make([]string, len(quantities))
	for i, q := range quantities {
		names[i] = q.Name
	}
	return names
}

// New prepares the moments with the given texts, under a valid rule.
func New(rule Rule, described model.Description, texts []string) (*Sampler, error) {
	s := &Sampler{
		rule: rule, periodsPerYear: described.PeriodsPerYear, moments: len(texts), shortest: 1,
		series: Names(described.Series), statistics: Names(described.Statistics),
		exact:  rule.Exact && rule.Sample == GoodStanding && rule.Keep == "" && rule.MaxSamples == 0,
		sample: pathSample{defaults: &pathSample{}, throughDefaults: rule.Sample == AllPeriods},
	}
	names := calc.Names{Series: s.series, Statistics: s.statistics}
	for _, p := range described.Parameters {
		names.Parameters = append(names.Parameters, p.Name)
	}
	var err error
	if s.calculator, err = calc.New(texts, names); err != nil {
		return nil, err
	}
	if rule.Keep != "" {
		if err := s.calculator.Keep(rule.Keep); err != nil {
			return nil, &model.SettingError{Key: "simulation.keep", Reason: err.Error()}
		}
	}
	for _, text := range texts {
		if !slices.Contains(s.statistics, moments.Name(text)) {
			m, _ := calc.Parse(text) // calc.New has parsed it
			s.exact, s.simulated = s.exact && m.Exact(), true
			s.countsDefaults = s.countsDefaults || m.Mentions(calc.DefaultFrequency)
			s.countsKept = s.countsKept || m.Mentions(calc.KeptShare)
			s.countsExclusion = s.countsExclusion || m.Mentions(calc.ExclusionLength, calc.ExcludedShare)
		}
	}
	return s, s.prepareFilters()
}

func (s *Sampler) prepareFilters() error {
	longest := s.rule.Periods
	if s.rule.Sample == BeforeDefault {
		longest = s.rule.Window
	}
	for _, name := range slices.Sorted(maps.Keys(s.rule.Detrend)) {
		key, filter, series := "simulation.detrend."+name, s.rule.Detrend[name], slices.Index(s.series, name)
		switch {
		case series < 0:
			return &model.SettingError{Key: key, Reason: suggest.Unknown("series", name, s.series)}
		case filter.Shortest() > longest:
			return model.BadSetting(key, "%s needs %d periods, and a sample has %d", filter, filter.Shortest(), longest)
		case filter.Method == detrend.None:
			continue
		case s.sample.filters == nil:
			s.sample.filters = make([]detrend.Detrender, len(s.series))
		}
		s.sample.filters[series].Filter = filter
		s.sample.lost, s.shortest, s.exact = max(s.sample.lost, filter.Lost()), max(s.shortest, filter.Shortest()), false
	}
	return nil
}

// A Result is the moments of one solution.
type Result struct {
	// Moments is NaN where one is undefined.
	Moments []float64
	// Samples is how many were averaged. It is zero if nothing was simulated.
	Samples int
	// LeftOut is, for each moment, the number of those samples in which it was undefined.
	LeftOut []int
	// Fallback reports that no window before a default was kept, so whole paths stood in.
	Fallback bool
}

// SetParameters gives the values of the model's parameters, in its order, for moments that name one.
func (s *Sampler) SetParameters(values []float64) { s.calculator.SetParameters(values) }

// Moments samples a solution.
func (s *Sampler) Moments(ctx context.Context, solution model.Solution, seed uint64) (Result, error) {
	result := Result{Moments: make([]float64, s.moments)}
	sim := s.rule.Simulation(seed)
	s.calculator.Reset()
	var counts tally
	var err error
	if ergodic, ok := solution.(model.Ergodic); ok && s.exact && s.simulated {
		if counts, err = s.readDistribution(ctx, ergodic); err == nil {
			s.calculator.Add(&s.distribution, false)
		}
		if err == nil && s.calculator.NeedsOverall() {
			err = eachPath(ctx, solution, sim, func(path model.Path) bool { s.addOverall(path); return true })
		}
	} else if s.simulated {
		if s.rule.Windows > 0 {
			counts, err = s.addWindows(ctx, solution, sim)
		} else {
			counts, err = s.addSamples(ctx, solution, sim, s.rule.Sample, false)
		}
		result.Samples = counts.kept
		if err == nil && counts.kept == 0 && s.rule.Sample == BeforeDefault && s.calculator.NeedsSamples() {
			var paths tally
			paths, err = s.addSamples(ctx, solution, sim, GoodStanding, true)
			result.Samples, result.Fallback = paths.kept, true
		}
	}
	if err != nil {
		return Result{}, err
	}
	s.calculator.Results(func(name string) float64 {
		switch summarizer, ok := solution.(model.Summarizer); {
		case ok && slices.Contains(s.statistics, name):
			value, failure := summarizer.Statistic(ctx, slices.Index(s.statistics, name), sim)
			err = cmp.Or(err, failure)
			return value
		case name == moments.DefaultFrequency:
			return counts.defaultFrequency(s.rule.DefaultFrequency, s.periodsPerYear)
		case name == calc.ExclusionLength:
			return counts.exclusion.periods / counts.exclusion.spells
		case name == calc.ExcludedShare:
			return counts.exclusion.periods / counts.exclusion.outOf
		case name == calc.KeptShare:
			return float64(counts.kept) / float64(counts.offered)
		}
		return math.NaN()
	}, result.Moments)
	for m := range s.moments {
		result.LeftOut = append(result.LeftOut, s.calculator.LeftOut(m))
	}
	return result, err
}

func (s *Sampler) readDistribution(ctx context.Context, solution model.Ergodic) (tally, error) {
	stationary, err := solution.Stationary(ctx, s.rule.Settle)
	if err != nil {
		return tally{}, err
	}
	s.distribution.set(stationary)
	return tally{
		periods: 1, defaults: stationary.Defaults, settled: s.distribution.mass, settledDefaults: stationary.SettledDefaults,
	}, nil
}

// addSamples simulates, and adds each sample of the given kind. A fallback keeps them all, and leaves
// the overall means as the first pass found them.
func (s *Sampler) addSamples(ctx context.Context, solution model.Solution, sim model.Simulation, kind Kind, fallback bool) (tally, error) {
	var counts tally
	s.sample.missing = -1
	take := func(sample *pathSample) bool { return s.count(&counts, s.calculator.Add(sample, !fallback)) }
	err := eachPath(ctx, solution, sim, func(path model.Path) bool {
		if !fallback {
			s.addOverall(path)
		}
		return s.walk(path, kind, &counts, take)
	})
	if err == nil && s.sample.missing >= 0 {
		err = model.BadSetting("simulation.sample", "%q takes periods of exclusion, in which %s does not exist: use %q, or overall(%[2]s)",
			AllPeriods, s.series[s.sample.missing], GoodStanding)
	}
	return counts, err
}

// count notes a sample that was offered, and reports whether more are wanted.
func (s *Sampler) count(counts *tally, kept bool) bool {
	if counts.offered++; kept {
		counts.kept++
	}
	return s.rule.MaxSamples == 0 || counts.kept < s.rule.MaxSamples
}

func (s *Sampler) addOverall(path model.Path) {
	if s.calculator.NeedsOverall() {
		s.whole.path, s.whole.spans = path, append(s.whole.spans[:0], span{s.rule.BurnIn, len(path.Standings())})
		s.calculator.AddOverall(&s.whole)
	}
}

// Samples passes each kept sample to visit, detrended as the rule says, until visit returns false. Its
// columns are the model's series, so it can stand for a data set.
func (s *Sampler) Samples(ctx context.Context, solution model.Solution, seed uint64, visit func(moments.Columns) bool) error {
	return s.eachSample(ctx, solution, seed, func(sample *pathSample) bool {
		if !s.calculator.Add(sample, true) {
			return true
		}
		columns := make(moments.Columns, len(s.series))
		for series := range columns {
			columns[series] = make([]float64, sample.Len())
			sample.Read(series, columns[series])
		}
		return visit(columns)
	})
}

// eachSample offers take the rule's samples, each a plain draw of one data set, until it returns false.
// It does not apply the rule's Keep.
func (s *Sampler) eachSample(ctx context.Context, solution model.Solution, seed uint64, take func(*pathSample) bool) error {
	if s.rule.Windows > 0 {
		return s.eachWindow(ctx, solution, seed, false, func(window *pathSample, _ float64) bool { return take(window) })
	}
	return eachPath(ctx, solution, s.rule.Simulation(seed), func(path model.Path) bool {
		return s.walk(path, s.rule.Sample, &tally{}, take)
	})
}

// eachPath simulates, and refuses a path that is not as long as was asked.
func eachPath(ctx context.Context, solution model.Solution, sim model.Simulation, visit func(model.Path) bool) error {
	var malformed error
	err := solution.Simulate(ctx, sim, func(path model.Path) bool {
		if got := len(path.Standings()); got != sim.Periods {
			malformed = fmt.Errorf("the model simulated a path of %d periods, and %d were asked for", got, sim.Periods)
		}
		return malformed == nil && ctx.Err() == nil && visit(path)
	})
	return cmp.Or(err, malformed, ctx.Err())
}
