// Package continuous has what the families with a continuous choice of debt share.
package continuous

import (
	"cmp"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

// Settings is their [solver] table: see [solver.Iteration].
type Settings struct {
	Tolerance      float64 `toml:"tolerance"`
	MixedTolerance float64 `toml:"mixed_tolerance"`
	MaxIterations  int     `toml:"max_iterations"`
	Memory         int     `toml:"memory"`
}

// Validate reports the first setting that cannot be used.
func (s Settings) Validate() error {
	return cmp.Or(
		setting.Between("solver.tolerance", s.Tolerance, 1e-9, 1e-2),
		setting.Between("solver.mixed_tolerance", s.MixedTolerance, 0, 1e-2),
		setting.Between("solver.max_iterations", s.MaxIterations, 1, 1_000_000),
		s.Iteration().Validate(),
	)
}

// Iteration directs the fixed point.
func (s Settings) Iteration() solver.Iteration {
	return solver.Iteration{Tolerance: s.Tolerance, MixedTolerance: s.MixedTolerance, MaxIterations: s.MaxIterations, Memory: s.Memory}
}

// Residual is the statistic by which they show [solver.Result.Residual].
var Residual = model.Quantity{
	Name: "residual", Unit: "as solver.tolerance",
	Meaning: "largest error in the equilibrium conditions at a node; above the tolerance if the equilibrium is mixed",
}
