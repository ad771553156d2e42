package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/sovsmm/sovsmm/solver"
)

// showSolving returns a context under which one solve logs its residuals, if it takes long enough to be waited for.
func (a *app) showSolving(ctx context.Context) context.Context {
	const every = 2 * time.Second
	shown := time.Now()
	return solver.WithProgress(ctx, func(r solver.Result) {
		if time.Since(shown) >= every {
			shown = time.Now()
			a.log.Info("solving", "iteration", r.Iterations, "value_residual", fmt.Sprintf("%.1e", r.ValueResidual), "price_residual", fmt.Sprintf("%.1e", r.PriceResidual))
		}
	})
}
