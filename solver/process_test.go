package solver

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

// twoPositions has one exogenous state, two positions in good standing and one of exclusion.
func twoPositions(moves ...[]move) *Process {
	p := &Process{
		Exogenous: Chain{States: []float64{0}, Transition: []float64{1}}, Rules: make([]Rule, 1),
		Good: 2, Reentry: 0.25, Returns: []int{0},
		Series: []func(Period) float64{func(p Period) float64 { return float64(p.Position) }},
	}
	p.Rules[0].Reset(3)
	for position, list := range append(moves, []move{{1, 2}}) {
		for _, move := range list {
			p.Rules[0].Add(position, move.next, move.upTo)
		}
	}
	return p
}

// From one default to the next there are 3 periods of exclusion, 1 at position 0, and 10 at position 1,
// of which the last is the default.
func TestStationaryMatchesTheRenewalCycle(t *testing.T) {
	const cycle = 14
	p := twoPositions([]move{{1, 1}}, []move{{0.1, 2}, {0.9, 1}})
	d, err := p.Stationary(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	settled := 9.0 // the periods at position 1 that follow two of repayment
	for _, pair := range [][2]float64{{d.Defaults, 1}, {d.SettledDefaults, 0.1 * settled}, {d.Weights[0], 0.9 * settled}} {
		if math.Abs(pair[0]*cycle-pair[1]) > 1e-7 || len(d.Weights) != 1 {
			t.Errorf("%v periods of a cycle, want %v", pair[0]*cycle, pair[1])
		}
	}

	const periods = 400_000
	var atZero float64
	err = p.Simulate(t.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: periods}, func(path model.Path) bool {
		positions := make([]float64, periods)
		path.Read(0, 0, positions)
		for _, position := range positions {
			if position == 0 {
				atZero++
			}
		}
		return true
	})
	if got := atZero / periods * cycle; err != nil || math.Abs(got-1) > 0.03 {
		t.Errorf("%v simulated periods of a cycle are at position 0, want 1; %v", got, err)
	}
}

func TestStationaryOfADeterministicCycle(t *testing.T) {
	d, err := twoPositions([]move{{1, 1}}, []move{{1, 0}}).Stationary(t.Context(), 0)
	if err != nil || len(d.Weights) != 2 || math.Abs(d.Weights[0]-0.5) > 1e-9 {
		t.Error(d, err)
	}
}
