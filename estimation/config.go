// Package estimation holds the loss, the search and the inference of the simulated method of moments.
// It knows no model, network or file.
//
// With g the targets less the model's moments, the loss is g'Wg. A [Search] minimises it over a [Box].
// A [JacobianDesign] measures G, the derivative of the model's moments, and [Linearise] turns G into standard
// errors and the J test. The [Evaluations] so far give intervals that need no derivative.
package estimation

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// Config is the tables of a spec that direct an estimation.
type Config struct {
	Weighting   WeightingConfig   `toml:"weighting"`
	Search      SearchConfig      `toml:"search"`
	Inference   InferenceConfig   `toml:"inference"`
	MonteCarlo  MonteCarloConfig  `toml:"montecarlo"`
	Calibration CalibrationConfig `toml:"calibration"`
}

// Method is a way to weight the moments.
type Method string

// The weighting methods.
const (
	// Optimal is the inverse of the targets' covariance.
	Optimal Method = "optimal"
	// Diagonal is the inverse of their variances.
	Diagonal Method = "diagonal"
	Identity Method = "identity"
	// Percentage divides each deviation by its target.
	Percentage Method = "percentage"
	// Matrix is the user's own.
	Matrix Method = "matrix"
)

// Source is where the covariance of the targets comes from.
type Source string

// The sources of a covariance.
const (
	// FromData is the bootstrap or the spec, and the model for any target that those leave out.
	FromData Source = "data"
	// FromModel is the model's own sampling distribution for every target.
	FromModel Source = "model"
	// FromDataOrModel is FromData, and FromModel for series that cannot be bootstrapped. A model can hold a
	// series constant for a whole short sample, as it does a spread at its ceiling.
	FromDataOrModel Source = "data_or_model"
)

// WeightingConfig is the [weighting] table.
type WeightingConfig struct {
	Method Method `toml:"method"`
	// Moments name the rows of Covariance. Without them it is that of the targets, in their order.
	Moments    []string    `toml:"moments"`
	Covariance [][]float64 `toml:"covariance"`
	// Matrix is W itself, for the method of that name.
	Matrix [][]float64 `toml:"matrix"`
	Source Source      `toml:"source"`
	// Shrinkage is the share by which the targets' correlations are moved towards zero.
	Shrinkage float64 `toml:"shrinkage"`
}

// IntervalKind is a way to compute a confidence interval.
type IntervalKind string

// The kinds of interval.
const (
	// AutoInterval asks for InversionInterval where the model can draw data sets like the data, and for
	// SandwichInterval elsewhere.
	AutoInterval IntervalKind = "auto"
	// InversionInterval spans the values at which a test of fit does not reject. See [Inversion].
	InversionInterval IntervalKind = "inversion"
	// WorstCaseInterval is SandwichInterval with the least favourable correlations, where some are not known.
	WorstCaseInterval IntervalKind = "worst_case"
	// SandwichInterval is the estimate plus and minus a multiple of its standard error.
	SandwichInterval IntervalKind = "sandwich"
	// ProfileInterval is the values at which the loss can be brought near its minimum.
	ProfileInterval IntervalKind = "profile"
	// BootstrapInterval estimates again on resampled data.
	BootstrapInterval IntervalKind = "bootstrap"
	// ModelSandwichInterval is SandwichInterval with the covariance of data sets drawn from the model.
	ModelSandwichInterval IntervalKind = "model_sandwich"
	// ModelProfileInterval is ProfileInterval with that covariance.
	ModelProfileInterval IntervalKind = "model_profile"
	// ModelBootstrapInterval estimates again on those data sets.
	ModelBootstrapInterval IntervalKind = "model_bootstrap"
)

// IntervalKinds lists the kinds in the order in which they are reported.
func IntervalKinds() []IntervalKind {
	return []IntervalKind{
		InversionInterval, SandwichInterval, WorstCaseInterval, ProfileInterval, BootstrapInterval,
		ModelSandwichInterval, ModelProfileInterval, ModelBootstrapInterval,
	}
}

// InferenceConfig is the [inference] table.
type InferenceConfig struct {
	// Enabled is false for a search alone.
	Enabled bool    `toml:"enabled"`
	Seed    uint64  `toml:"seed"`
	Level   float64 `toml:"level"`
	// Interval is the kind that the summary shows.
	Interval IntervalKind `toml:"interval"`
	// Coverage records what a Monte Carlo study measured for each kind, so that the output can say it.
	Coverage map[IntervalKind]float64 `toml:"coverage"`
	// CoverageOf is the digest of the spec on which that study ran. Coverage is shown for no other.
	CoverageOf string `toml:"coverage_of,omitempty"`
	// DataSets is the number that the test of fit draws from the model at each point. If it is nil, it follows
	// from the size of the spec's simulation.
	DataSets *int `toml:"data_sets,omitempty"`
	// Width is the spread of the Jacobian's cloud, in standard errors.
	Width float64 `toml:"width"`
	// Points is the size of that cloud for each estimated parameter. With none there are no slopes.
	Points int `toml:"points"`
	// Seeds is the number of fresh simulations that measure simulation noise.
	Seeds int `toml:"seeds"`
	// Samples is the number of data sets behind the model's own covariance of the targets.
	Samples int `toml:"samples"`
	// SamplePeriods is the length of each. If it is zero they are as long as the data.
	SamplePeriods int `toml:"sample_periods"`
	// Resamples is the number of estimates behind each bootstrap interval.
	Resamples int `toml:"resamples"`
	// Rounds scales the work on confidence sets and profiles. If Interval is a bootstrap, it is also the
	// number of evaluations spent on each of those estimates.
	Rounds int `toml:"rounds"`
	// Checks covers the other widths, the refined grids, the fixed parameters and the loss slices.
	Checks bool `toml:"checks"`
	// Restrictions are values of estimated parameters, each of which is tested on its own.
	Restrictions map[string]float64 `toml:"restrictions"`
}

// MonteCarloConfig is the [montecarlo] table.
type MonteCarloConfig struct {
	Replications int    `toml:"replications"`
	Seed         uint64 `toml:"seed"`
	// Share has the replications use one simulation seed, and so each other's evaluations.
	Share bool `toml:"share"`
	// Rounds is the number of evaluations that each replication adds to a shared search.
	Rounds int `toml:"rounds"`
}

// DefaultConfig returns the settings that a spec starts from.
func DefaultConfig() Config {
	return Config{
		Weighting:   WeightingConfig{Method: Optimal, Source: FromData},
		Search:      defaultSearch(),
		Calibration: CalibrationConfig{Tolerance: 0.01},
		Inference: InferenceConfig{
			Enabled: true, Seed: 1, Level: 0.95, Interval: AutoInterval, Width: 0.3, Points: 50, Seeds: 40,
			Samples: 400, Resamples: 199, Rounds: 3, Checks: true,
		},
		MonteCarlo: MonteCarloConfig{Replications: 100, Seed: 1, Share: true, Rounds: 60},
	}
}

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error {
	return cmp.Or(c.Weighting.validate(), c.Search.validate(), c.Calibration.validate(), c.Inference.validate(),
		setting.Between("montecarlo.replications", c.MonteCarlo.Replications, 2, 1_000_000),
		setting.Between("montecarlo.rounds", c.MonteCarlo.Rounds, 1, 100_000))
}

func (c WeightingConfig) validate() error {
	err := cmp.Or(
		setting.OneOf("weighting.method", c.Method, Optimal, Diagonal, Identity, Percentage, Matrix),
		setting.OneOf("weighting.source", c.Source, FromData, FromModel, FromDataOrModel),
		setting.Between("weighting.shrinkage", c.Shrinkage, 0, 1),
		checkSymmetric("weighting.covariance", c.Covariance),
		checkSymmetric("weighting.matrix", c.Matrix),
	)
	if err == nil && len(c.Moments) > 0 && len(c.Covariance) > 0 && len(c.Moments) != len(c.Covariance) {
		return setting.Bad("weighting.covariance", "has %d rows, and weighting.moments names %d", len(c.Covariance), len(c.Moments))
	}
	if err == nil && c.Method == Matrix && len(c.Matrix) == 0 {
		return setting.Bad("weighting.method", "%q needs weighting.matrix", Matrix)
	}
	return err
}

func (c InferenceConfig) validate() error {
	err := cmp.Or(
		setting.Between("inference.level", c.Level, 0.5, 0.999),
		setting.OneOf("inference.interval", c.Interval, append(IntervalKinds(), AutoInterval)...),
		setting.Between("inference.width", c.Width, 0.001, 10),
		setting.Between("inference.points", cmp.Or(c.Points, 8), 8, 100_000),
		setting.Between("inference.data_sets", *cmp.Or(c.DataSets, new(0)), 0, 100_000),
		setting.Between("inference.seeds", c.Seeds, 2, 100_000),
		setting.Between("inference.samples", c.Samples, 0, 1_000_000),
		setting.Between("inference.sample_periods", c.SamplePeriods, 0, 1_000_000),
		setting.Between("inference.resamples", c.Resamples, 0, 100_000),
		setting.Between("inference.rounds", c.Rounds, 0, 10_000),
	)
	for _, kind := range slices.Sorted(maps.Keys(c.Coverage)) {
		key := "inference.coverage." + string(kind)
		err = cmp.Or(err, setting.OneOf(key, kind, IntervalKinds()...), setting.Between(key, c.Coverage[kind], 0, 1))
	}
	if err == nil && c.Resamples > 0 && c.Resamples < FewestDraws(c.Level) {
		return setting.Bad("inference.resamples", "must be 0, or at least %d at level %v, not %d",
			FewestDraws(c.Level), c.Level, c.Resamples)
	}
	return err
}

// checkSymmetric refuses a matrix in a spec that is not square, finite and symmetric to the digits
// that a person would type.
func checkSymmetric(key string, rows [][]float64) error {
	for i, row := range rows {
		if len(row) != len(rows) {
			return setting.Bad(key, "must be square: it has %d rows, and row %d has %d entries", len(rows), i+1, len(row))
		}
		for j, x := range row {
			if !(math.Abs(x) < 1e100) {
				return setting.Bad(key, "row %d, column %d is %v", i+1, j+1, x)
			}
		}
		if row[i] < 0 {
			return setting.Bad(key, "row %d has %v on the diagonal, which cannot be negative", i+1, row[i])
		}
		for j := range i {
			if math.Abs(row[j]-rows[j][i]) > 1e-6*math.Sqrt(row[i]*rows[j][j]) {
				return setting.Bad(key, "must be symmetric: row %d, column %d is %v, and row %d, column %d is %v",
					i+1, j+1, row[j], j+1, i+1, rows[j][i])
			}
		}
	}
	return nil
}
