package solver

import (
	"math"
	"slices"
	"testing"
)

func TestDebtGridsHoldZeroAndTheirEnds(t *testing.T) {
	for _, low := range []float64{0, -1e-9, -0.45, -100} {
		for _, points := range []int{3, 250, 251} {
			g := NewGrid(points, low, 0.45)
			if g.Points[g.Zero] != 0 || !slices.IsSorted(g.Points) || math.Abs(g.Points[0]-low) > 1e-13 || math.Abs(g.Points[points-1]-0.45) > 1e-15 {
				t.Errorf("%d points from %v: %v", points, low, g)
			}
			for i, debt := range g.Points {
				if g.Nearest(debt) != i {
					t.Fatalf("point %d of %d is nearest to %d", i, points, g.Nearest(debt))
				}
			}
		}
	}
	if lower, weight := NewGrid(5, 0, 4).Locate(2.25); lower != 2 || weight != 0.25 {
		t.Errorf("got interval %d and weight %v", lower, weight)
	}
}

func TestCertaintyEquivalentInvertsUtility(t *testing.T) {
	for _, u := range []CRRA{0.5, 1, 2, 5} {
		if got := u.CertaintyEquivalent(u.Of(0.8)/(1-0.9), 0.9); math.Abs(got-0.8) > 1e-14 {
			t.Errorf("aversion %v: got %v", u, got)
		}
		if slope := (u.Of(0.8+1e-6) - u.Of(0.8-1e-6)) / 2e-6; math.Abs(slope-u.Marginal(0.8)) > 1e-8 {
			t.Errorf("aversion %v: the slope is %v, and Marginal %v", u, slope, u.Marginal(0.8))
		}
	}
}
