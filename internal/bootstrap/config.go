// Package bootstrap estimates the sampling covariance of moments by resampling blocks of periods.
package bootstrap

import "github.com/sovsmm/sovsmm/internal/setting"

// Config is the [bootstrap] table of a spec.
type Config struct {
	Method string `toml:"method"`
	// BlockLength is chosen from the data if it is zero.
	BlockLength float64 `toml:"block_length"`
	Draws       int     `toml:"draws"`
	Seed        uint64  `toml:"seed"`
}

// DefaultConfig returns the settings that a spec starts from.
func DefaultConfig() Config { return Config{Method: "stationary", Draws: 50_000, Seed: 1} }

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error { return setting.Between("bootstrap.draws", c.Draws, 2, 10_000_000) }
