package estimation

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// CalibrationConfig is the [calibration] table.
type CalibrationConfig struct {
	// Enabled has an estimation hit as many targets as it has parameters, with no covariance and no inference.
	Enabled bool `toml:"enabled"`
	// Tolerance is the largest miss that counts as a hit, as a share of the target. For a target of zero it is absolute.
	Tolerance float64 `toml:"tolerance"`
}

func (c CalibrationConfig) validate() error {
	return setting.Between("calibration.tolerance", c.Tolerance, 1e-6, 1)
}

// Objective returns the sum of the squared relative misses.
func (c CalibrationConfig) Objective(targets []float64) Objective {
	// In units of this size, a search that has an exact fit or a tie with one has hit every target.
	return Objective{targets, &Weights{RelativeWeights(targets).root, c.Tolerance * c.Tolerance}}
}

// Judge returns a moment's miss in the tolerance's terms, and whether that is a hit.
func (c CalibrationConfig) Judge(target, moment float64) (miss float64, hit bool) {
	if miss = moment - target; !isZero(target) {
		miss /= math.Abs(target)
	}
	return miss, math.Abs(miss) <= c.Tolerance
}
