package bootstrap

import (
	"errors"
	"testing"
)

func TestBlocksOverHalfTheSampleAreWarnedOf(t *testing.T) {
	for length, warnings := range map[float64]int{10: 0, 11: 1} {
		r := run(t, Config{Method: Stationary, BlockLength: length, Draws: 50}, map[string][]float64{"x": normals(1, 20)}, "mean(x)")
		if len(r.Warnings) != warnings {
			t.Errorf("blocks of %v give the warnings %q", length, r.Warnings)
		}
	}
}

func TestThereMustBeMoreDrawsThanMoments(t *testing.T) {
	for draws, want := range map[int]error{2: ErrNoVariation, 3: nil} {
		_, err := Run(Config{Method: Stationary, BlockLength: 1, Draws: draws}, map[string][]float64{"x": normals(1, 20)}, []string{"mean(x)", "sd(x)"})
		if !errors.Is(err, want) {
			t.Errorf("%d draws give %v", draws, err)
		}
	}
}

func TestTheAutomaticLengthIsCapped(t *testing.T) {
	// Differenced noise has no spectral mass at zero, so the rule asks for endless blocks.
	noise := normals(1, 10)
	x := make([]float64, 9)
	for i := range x {
		x[i] = noise[i+1] - noise[i]
	}
	if got := optimalLength(x, Stationary); got != 3 {
		t.Errorf("got %v, want a third of the sample", got)
	}
}
