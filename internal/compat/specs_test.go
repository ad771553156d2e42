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

// These specs' grids have several equilibria, and plain iteration cycles on them. Which one a solver reaches depends on how it
// damps the cycle: the release's mean spreads are 2.00 and 6.92, and 2.17 and 6.79 with solver.relaxation = 0.5. Each must still
// converge to its tolerance. Its twin NAME-smoother.toml has larger shocks, and holds the same settings to the usual drift.
var severalEquilibria = map[string]float64{"specs/mihalache.toml": 1e-8, "specs/chatterjee-eyigungor.toml": 1e-5}

func TestASpecMeansTheSameEconomy(t *testing.T) {
	type simulated struct{ Moments map[string]float64 }
	eachRelease(t, func(t *testing.T) {
		for _, path := range glob(t, "specs/*.toml") {
			t.Run(filepath.Base(path), func(t *testing.T) {
				then := decode[simulated](t, read(t, strings.TrimSuffix(path, ".toml")+".json"))
				now := decode[simulated](t, succeed(t, current, "simulate", path, "--threads=1", "--json"))
				if tolerance, ok := severalEquilibria[filepath.ToSlash(path)]; ok {
					strict := succeed(t, current, "simulate", path, "--json", "--set=solver.loose_tolerance=0", "--moment=price_residual")
					if residual := decode[simulated](t, strict).Moments["price_residual"]; !(residual > 0 && residual <= tolerance) {
						t.Errorf("the prices' residual is %v", residual)
					}
					return
				}
				for name, want := range then.Moments {
					if got, ok := now.Moments[name]; !ok || math.Abs(got-want) > relativeDrift*math.Abs(want)+absoluteDrift {
						t.Errorf("%s is %v, and was %v", name, got, want)
					}
				}
			})
		}
	})
}
