package solver

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

func TestALotteryLandsByItsWeight(t *testing.T) {
	const weight, periods = 0.7, 100_000
	p := twoPositions([]move{{1, ToLottery(0)}}, []move{{1, ToLottery(0)}})
	p.Lotteries = []Lottery{{Low: 0, High: 1, Weight: weight}}
	d, err := p.Stationary(t.Context(), 0)
	if err != nil || len(d.Weights) != 2 || math.Abs(d.Weights[1]-weight) > 1e-12 || d.Defaults != 0 {
		t.Errorf("the distribution is %+v; %v", d, err)
	}

	positions := make([]float64, periods)
	err = p.Simulate(t.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: periods}, func(path model.Path) bool {
		path.Read(0, 0, positions)
		return true
	})
	var high float64
	for _, position := range positions {
		high += position / periods
	}
	if err != nil || math.Abs(high-weight) > 0.005 {
		t.Errorf("%v of the simulated periods are at the high end, want %v; %v", high, weight, err)
	}

	p.Debt = Grid{Points: []float64{0, 1}}
	path, err := p.Follow(model.Scenario{LogIncome: []float64{0, 0}})
	if err != nil {
		t.Fatal(err)
	}
	if path.Read(0, 0, positions[:2]); positions[1] != 1 {
		t.Error("a given history does not lead to the likelier end")
	}
}
