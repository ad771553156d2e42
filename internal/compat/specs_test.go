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

// This spec's grid has several equilibria, and plain iteration cycles on it. Which one a solver reaches depends on how it
// damps the cycle: the release's mean spread is 2.00, and 2.17 with solver.relaxation = 0.5. It must still converge to one.
// mihalache-smoother.toml has larger taste shocks, and holds the same settings to the usual drift.
const severalEquilibria = "specs/mihalache.toml"

func TestASpecMeansTheSameEconomy(t *testing.T) {
	type simulated struct{ Moments map[string]float64 }
	eachRelease(t, func(t *testing.T) {
		for _, path := range glob(t, "specs/*.toml") {
			t.Run(filepath.Base(path), func(t *testing.T) {
				then := decode[simulated](t, read(t, strings.TrimSuffix(path, ".toml")+".json"))
				now := decode[simulated](t, succeed(t, current, "simulate", path, "--threads=1", "--json"))
				if filepath.ToSlash(path) == severalEquilibria {
					strict := succeed(t, current, "simulate", path, "--json", "--set=solver.loose_tolerance=0", "--moment=price_residual")
					if residual := decode[simulated](t, strict).Moments["price_residual"]; !(residual > 0 && residual <= 1e-8) {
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
