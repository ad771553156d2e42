package economy_test

import (
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/solver"
)

func TestIncomePathsInvertTheirDrawsWhateverCameBefore(t *testing.T) {
	var paths economy.IncomePaths
	for _, c := range []struct {
		rho           float64
		seed          uint64
		periods, path int
	}{{0.9, 1, 500, 0}, {0.9, 1, 500, 0}, {0.9, 1, 500, 5}, {0.9, 2, 500, 0}, {0.5, 2, 500, 0}, {0.5, 2, 900, 0}, {0.5, 2, 900, 1}} {
		chain, err := solver.DefaultAR1().Chain(21, c.rho, 0.02)
		if err != nil {
			t.Fatal(err)
		}
		paths.Use(chain.Transition, chain.Middle(), c.seed, c.periods)
		want := []uint16{10}
		for period := range c.periods - 1 {
			left := economy.Draws(c.seed, c.path, 0).Uniform(period)
			next := slices.IndexFunc(chain.Row(int(want[period])), func(p float64) bool { left -= p; return left <= 0 })
			want = append(want, uint16(next))
		}
		if !slices.Equal(paths.Path(c.path), want) {
			t.Errorf("%+v: the path differs from a plain inversion", c)
		}
	}
}
