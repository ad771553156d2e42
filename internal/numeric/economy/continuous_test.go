package economy

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestAxisLocatesAndClamps(t *testing.T) {
	axis := NewAxis(5, -1, 1)
	for x, want := range map[float64][2]float64{-3: {0, 0}, -1: {0, 0}, 0.125: {2, 0.25}, 1: {3, 1}, 9: {3, 1}} {
		if lower, weight := axis.Locate(x); [2]float64{float64(lower), weight} != want {
			t.Errorf("%v is in interval %d with weight %v, want %v", x, lower, weight, want)
		}
	}
}

func TestContinuousIncomeHasTheMomentsOfItsProcess(t *testing.T) {
	x := make([]float64, 200_000)
	new(ContinuousIncome).Fill(x, 1, 0, 0.6, 0.8)
	if sd, rho := stat.StdDev(x, nil), stat.Correlation(x[1:], x[:len(x)-1], nil); math.Abs(sd-1) > 0.01 || math.Abs(rho-0.6) > 0.01 {
		t.Errorf("sd %v and autocorrelation %v, want 1 and 0.6", sd, rho)
	}
}

func TestContinuousIncomeDoesNotDependOnWhatItRemembers(t *testing.T) {
	var used ContinuousIncome
	for _, c := range []struct{ seed, path, periods int }{{1, 0, 9}, {1, 1, 9}, {1, 0, 9}, {1, 5, 9}, {1, 1, 9}, {2, 1, 9}, {2, 0, 9}, {2, 0, 4}} {
		got, want := make([]float64, c.periods), make([]float64, c.periods)
		used.Fill(got, uint64(c.seed), c.path, 0.9, 0.1)
		new(ContinuousIncome).Fill(want, uint64(c.seed), c.path, 0.9, 0.1)
		if !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, want %v", c, got, want)
		}
	}
}
