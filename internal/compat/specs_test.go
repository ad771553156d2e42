package compat

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
)

// A solver's last bits may change, and on these coarse grids that can move a choice by a point. A
// setting that is lost, or a new default that reaches an old spec, moves the moments by more.
const relativeDrift, absoluteDrift = 0.03, 0.01

func TestASpecMeansTheSameEconomy(t *testing.T) {
	type simulated struct{ Moments map[string]float64 }
	eachRelease(t, func(t *testing.T) {
		for _, path := range glob(t, "specs/*.toml") {
			t.Run(filepath.Base(path), func(t *testing.T) {
				then := decode[simulated](t, read(t, strings.TrimSuffix(path, ".toml")+".json"))
				now := decode[simulated](t, succeed(t, current, "simulate", path, "--threads=1", "--json"))
				for name, want := range then.Moments {
					if got, ok := now.Moments[name]; !ok || math.Abs(got-want) > relativeDrift*math.Abs(want)+absoluteDrift {
						t.Errorf("%s is %v, and was %v", name, got, want)
					}
				}
			})
		}
	})
}
