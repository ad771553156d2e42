// Package bootstrap estimates the sampling covariance of moments by resampling blocks of periods.
package bootstrap

import (
	"cmp"
	"math"

	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// A Method is a way to draw blocks.
type Method string

// The methods.
const (
	// Restart is Wang's (2015): blocks of geometric length, each cut short by the end of the sample.
	Restart Method = "restart"
	// Stationary is Politis and Romano's (1994): blocks of geometric length that wrap around.
	Stationary Method = "stationary"
	// Circular is Politis and Romano's (1992): blocks of fixed length that wrap around.
	Circular Method = "circular"
	// Moving is Künsch's (1989): blocks of fixed length that lie within the sample.
	Moving Method = "moving"
)

func (m Method) fixedLength() bool { return m == Circular || m == Moving }

// Config is the [bootstrap] table of a spec.
type Config struct {
	Method Method `toml:"method"`
	// BlockLength is the mean length, if lengths are random. It is chosen from the data if it is zero.
	BlockLength float64 `toml:"block_length"`
	Draws       int     `toml:"draws"`
	Seed        uint64  `toml:"seed"`
	// Constants are numbers that a moment may name, such as a model's fixed parameters.
	Constants map[string]float64 `toml:"-"`
}

// DefaultConfig returns the settings that a spec starts from.
func DefaultConfig() Config { return Config{Method: Stationary, Draws: 50_000, Seed: 1} }

const blockLengthKey = "bootstrap.block_length"

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error {
	switch length := c.BlockLength; {
	case length != 0 && !(length >= 1 && length <= 1e9):
		return setting.Bad(blockLengthKey, "must be at least 1, or 0 to choose it from the data, not %v", length)
	case c.Method.fixedLength() && length != math.Trunc(length):
		return setting.Bad(blockLengthKey, "must be a whole number for %s blocks, not %v", c.Method, length)
	}
	return cmp.Or(
		setting.OneOf("bootstrap.method", c.Method, Restart, Stationary, Circular, Moving),
		setting.Between("bootstrap.draws", c.Draws, 2, 1_000_000),
	)
}
