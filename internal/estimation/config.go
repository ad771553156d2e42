// Package estimation holds the loss, the search and the inference of the simulated method of moments.
// It knows no model, network or file.
package estimation

import "github.com/sovsmm/sovsmm/internal/setting"

// Config is the tables of a spec that direct an estimation.
type Config struct {
	Weighting WeightingConfig `toml:"weighting"`
	Search    SearchConfig    `toml:"search"`
}

// WeightingConfig is the [weighting] table.
type WeightingConfig struct {
	Method string `toml:"method"`
	// Covariance is that of the targets, in their order.
	Covariance [][]float64 `toml:"covariance"`
}

// SearchConfig is the [search] table.
type SearchConfig struct {
	Seed        uint64 `toml:"seed"`
	Evaluations int    `toml:"evaluations"`
}

// DefaultConfig returns the settings that a spec starts from.
func DefaultConfig() Config {
	return Config{Weighting: WeightingConfig{Method: "optimal"}, Search: SearchConfig{Seed: 1, Evaluations: 6000}}
}

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error {
	return setting.Between("search.evaluations", c.Search.Evaluations, 0, 100_000_000)
}
