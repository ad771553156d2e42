// Package sampling turns simulated paths into moments: it picks the periods that correspond to the
// data, computes each moment on each such sample, and averages.
package sampling

import (
	"cmp"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
)

// Kind says which periods of a path make a sample.
type Kind string

// The kinds of sample.
const (
	// BeforeDefault takes the window before each default as a sample.
	BeforeDefault Kind = "before_default"
	// GoodStanding takes a path's settled periods of repayment as one sample.
	GoodStanding Kind = "good_standing"
	// AllPeriods takes each path as one sample.
	AllPeriods Kind = "all"
)

// Exposure is the denominator of default_frequency.
type Exposure string

// The conventions for default_frequency.
const (
	// EveryPeriod is defaults over all periods, times the periods in a year.
	EveryPeriod Exposure = "all_periods"
	// AtRisk is the chance of default in a settled period, compounded over a year.
	AtRisk Exposure = "at_risk"
)

// Rule is the [simulation] table of a spec.
type Rule struct {
	Seed  uint64 `toml:"seed" json:"-"`
	Paths int    `toml:"paths" json:"paths"`
	// Periods are those kept in each path, after BurnIn periods.
	Periods int  `toml:"periods" json:"periods"`
	BurnIn  int  `toml:"burn_in" json:"burn_in"`
	Sample  Kind `toml:"sample" json:"sample"`
	// Window is the length of a sample before a default.
	Window int `toml:"window" json:"window"`
	// Windows, if positive, is how many windows the model draws directly, in place of those in the paths.
	Windows int `toml:"windows,omitempty" json:"windows,omitempty"`
	// Settle is how many periods of repayment must come before one that is sampled.
	Settle int `toml:"settle" json:"settle"`
	// Keep, as in "corr(trade_balance,output) < 0", drops the samples of which it is not true.
	Keep string `toml:"keep" json:"keep"`
	// Detrend gives the filter that a series passes through in each sample.
	Detrend          map[string]detrend.Filter `toml:"detrend" json:"detrend"`
	DefaultFrequency Exposure                  `toml:"default_frequency" json:"default_frequency"`
	// Exact uses the stationary distribution in place of a simulation, where every moment allows it.
	// With Windows, it gives the default frequency, and balances the windows against it.
	Exact bool `toml:"exact" json:"exact"`
	// MaxSamples stops the simulation once it has kept this many samples. Zero is no limit.
	MaxSamples int `toml:"-" json:"max_samples"`
}

// DefaultRule returns the settings that a spec starts from.
func DefaultRule() Rule {
	return Rule{Seed: 1, Paths: 100, Periods: 10_000, BurnIn: 500, Sample: GoodStanding, DefaultFrequency: EveryPeriod}
}

const (
	maxPaths         = 1_000_000
	maxPathLength    = 10_000_000
	maxPeriods       = 1_000_000_000
	maxWindowPeriods = 100_000_000
)

// Validate reports the first setting that cannot be used.
func (r Rule) Validate() error {
	err := cmp.Or(
		setting.Between("simulation.paths", r.Paths, 1, maxPaths),
		setting.Between("simulation.periods", r.Periods, 2, maxPathLength),
		setting.Between("simulation.burn_in", r.BurnIn, 0, maxPathLength),
		setting.Between("simulation.windows", r.Windows, 0, maxPaths),
		setting.Between("simulation.settle", r.Settle, 0, 10_000),
		setting.OneOf("simulation.sample", r.Sample, BeforeDefault, GoodStanding, AllPeriods),
		setting.OneOf("simulation.default_frequency", r.DefaultFrequency, EveryPeriod, AtRisk),
	)
	switch {
	case err != nil:
		return err
	case r.Paths*(r.Periods+r.BurnIn) > maxPeriods:
		return model.BadSetting("simulation.paths", "%d paths of %d periods are more than the limit of %d periods",
			r.Paths, r.Periods+r.BurnIn, maxPeriods)
	case r.Windows > 0 && r.Sample != BeforeDefault:
		return model.BadSetting("simulation.windows", "needs simulation.sample = %q: set it to 0 for another kind of sample", BeforeDefault)
	case r.Windows*min(r.Window, r.Periods) > maxWindowPeriods:
		return model.BadSetting("simulation.windows", "%d windows of %d periods are more than the limit of %d periods",
			r.Windows, r.Window, maxWindowPeriods)
	case r.Exact && r.Sample != GoodStanding && r.Windows == 0:
		return model.BadSetting("simulation.exact", "needs simulation.sample = %q, or simulation.windows", GoodStanding)
	case r.Sample == BeforeDefault:
		return setting.Between("simulation.window", r.Window, 2, r.Periods)
	}
	return nil
}

// Simulation returns what a model must simulate for this rule.
func (r Rule) Simulation(seed uint64) model.Simulation {
	return model.Simulation{Seed: seed, Paths: r.Paths, Periods: r.BurnIn + r.Periods}
}
