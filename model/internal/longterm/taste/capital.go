package taste

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
)

// A technology makes output y (K/K*)^alpha from productivity y and capital K. The steady state K* is that
// of a closed economy with y = 1. An endowment is a technology with one level of capital, which is free.
type technology struct {
	// relative is K/K* at each level, and capacity is output per unit of productivity.
	relative, capacity []float64
	// outlays has a padded row for each level: what it costs to reach each level in the next period.
	outlays []float64
	// steady is the level nearest to K*.
	steady int
}

func newTechnology(c parameters, grid Capital) technology {
	t := technology{relative: []float64{1}}
	if levels := grid.levels(); levels > 1 {
		axis := economy.NewAxis(levels, grid.Low, grid.High)
		t.relative, t.steady = make([]float64, levels), int(math.Round((1-axis.Low)/axis.Step))
		for k := range levels {
			t.relative[k] = axis.At(k)
		}
	}
	t.outlays = make([]float64, t.levels()*kernel.Padded(t.levels()))
	for k, now := range t.relative {
		t.capacity = append(t.capacity, portable.Pow(now, c.CapitalShare))
		for next, later := range t.relative {
			t.outlay(k)[next] = c.steadyCapital() * c.investment(now, later)
		}
	}
	return t
}

// steadyCapital has the marginal product 1/beta - 1 + depreciation when output is one.
func (c *parameters) steadyCapital() float64 {
	return c.CapitalShare / (1/c.Beta - 1 + c.Depreciation)
}

// investment includes the cost of adjustment.
func (c *parameters) investment(capital, next float64) float64 {
	change := next - capital
	return change + float64(c.Depreciation*capital) + c.AdjustmentCost/2*change*change/capital
}

func (t *technology) levels() int { return len(t.relative) }

func (t *technology) outlay(k int) []float64 {
	return longterm.RowOf(t.outlays, k, kernel.Padded(t.levels()))
}

// checkUpkeep refuses an economy that can afford no level of capital in default.
func (t *technology) checkUpkeep(c *longterm.Country) error {
	for k, capacity := range t.capacity {
		least := math.Inf(1)
		for _, outlay := range t.outlay(k)[:t.levels()] {
			least = min(least, outlay)
		}
		for state, productivity := range c.ExcludedIncome {
			if !(productivity*capacity > least) {
				return fmt.Errorf("%w: at productivity %.4g and %.4g times the steady state of capital, the least investment on the grid leaves nothing to consume in default",
					model.ErrInvalidParameters, c.Income[state], t.relative[k])
			}
		}
	}
	return nil
}
