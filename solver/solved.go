package solver

import (
	"context"
	"fmt"

	"github.com/sovsmm/sovsmm/model"
)

// Price returns the price in a column of [Economy.FirstPrices], which with one bond is the position at which a
// period ends.
func (e *Economy) Price(state, column int) float64 { return e.Prices[state*len(e.FirstPrices)+column] }

// Value returns the value of starting a period at a position.
func (e *Economy) Value(state, position int) float64 { return e.Values[state*e.Positions()+position] }

// Welfare returns the constant consumption that is as good as starting at [Process.Start]: in the middle
// exogenous state, and in one drawn from the long-run distribution.
func (e *Economy) Welfare(u CRRA, beta float64) (middle, mean float64) {
	for state, share := range e.Exogenous.Stationary() {
		mean += float64(share * e.Value(state, e.Start))
	}
	return u.CertaintyEquivalent(e.Value(e.Exogenous.Middle(), e.Start), beta), u.CertaintyEquivalent(mean, beta)
}

// Warnings implements [model.Warner].
func (e *Economy) Warnings() []model.Warning { return e.Result.Warnings(e.remedy()) }

// Warnings says if the result is loose, and ends with the model's remedy for that.
func (r Result) Warnings(remedy string) []model.Warning {
	if !r.Loose {
		return nil
	}
	return []model.Warning{{Code: "loose_equilibrium", Message: fmt.Sprintf(
		"the iteration cycles, and %d steps found no equilibrium within solver.tolerance; the best point, which is used, has residuals of %.2g in values and %.2g in prices; %s",
		r.Iterations, r.ValueResidual, r.PriceResidual, remedy)}}
}

// LongRun is that of the [Process], found once for each solve. It must not be changed.
func (e *Economy) LongRun(ctx context.Context) ([]float64, error) {
	if e.shares == nil {
		shares, err := e.Process.LongRun(ctx)
		if err != nil {
			return nil, err
		}
		e.shares = shares
	}
	return e.shares, nil
}

// Stationary implements [model.Ergodic]. The result is valid until the next call.
func (e *Economy) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	shares, err := e.LongRun(ctx)
	if err != nil {
		return model.Distribution{}, err
	}
	return e.settled(ctx, shares, settle)
}
