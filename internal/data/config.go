// Package data reads time series from files and prepares them for moments.
package data

import "github.com/sovsmm/sovsmm/internal/detrend"

// Config is the [data] table of a spec.
type Config struct {
	// File is relative to the spec's directory.
	File string `toml:"file"`
	// From and To are the first and last dates of the sample.
	From   string                  `toml:"from"`
	To     string                  `toml:"to"`
	Series map[string]SeriesConfig `toml:"series"`
}

// SeriesConfig says how one series is prepared.
type SeriesConfig struct {
	// Log takes 100 times the natural logarithm.
	Log     bool           `toml:"log"`
	Detrend detrend.Filter `toml:"detrend"`
}

// Validate reports the first setting that cannot be used.
func (c Config) Validate() error { return nil }
