package solver

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sovsmm/sovsmm/internal/numeric/iterate"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// A damped solver is for conditions whose prices make waves under [Solver]. Each iteration takes held
// steps, moves the prices only part of the way that those lead, and takes as many steps to bring the
// values into line. Near the fixed point, Anderson's method damps the waves that remain.
type damped struct {
	iterate.Accelerator
	x, image []float64 // values, then prices
}

// nearby is the error below which the conditions are near enough to linear to be accelerated.
const nearby = 0.03

// solve overwrites result, which holds the start, with a fixed point, or wraps [model.ErrNotConverged].
// Its test of convergence is that of [Solver]. Here config.Relaxation is the weight on the old prices.
func (s *damped) solve(ctx context.Context, config Iteration, c Equations, result Point) (Result, error) {
	values := len(result.Values)
	s.x = append(append(s.x[:0], result.Values...), result.Prices...)
	s.image = reuse.Resized(s.image, len(s.x))
	x, image := Point{s.x[:values], s.x[values:]}, Point{s.image[:values], s.image[values:]}
	s.Reset()
	pace, accelerated, lastGap := newPace(1-config.Relaxation, 0), false, math.Inf(1)
	var report Result
	for report.Iterations < config.MaxIterations {
		if err := ctx.Err(); err != nil {
			return report, err
		}
		c.Apply(x, image)
		common, residual := report.measure(x, image, pace.step, c.Discount)
		if residual <= config.Tolerance {
			floats.AddConst(common/(1-c.Discount), x.Values)
			copy(result.Values, x.Values)
			copy(result.Prices, x.Prices)
			return report, nil
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			return report, report.overflowed()
		}
		step, gap := pace.step, squaredDistance(x.Prices, image.Prices)
		pace.observe(residual)
		// Where a choice has switched, the steps before mislead. It shows as a rise in the prices' errors.
		if accelerated = accelerated || residual < nearby; !accelerated || gap > lastGap || pace.step != step {
			s.Reset()
		}
		lastGap = gap
		c.advance(x, image, config.HeldSteps, pace.step)
		s.Step(s.x, s.image)
		for i, price := range x.Prices {
			if price < 0 { // acceleration can overshoot a price of zero
				x.Prices[i] = 0
			}
		}
	}
	return report, report.exhausted(config)
}

// advance turns the image of x into the next point, before acceleration.
func (c Equations) advance(x, image Point, held int, step float64) {
	for range held {
		c.Hold(image, image)
	}
	relax(image.Prices, x.Prices, 0, 1-step)
	for range held {
		c.Hold(image, Point{Values: image.Values})
	}
	floats.AddConst(-meanChange(x.Values, image.Values), image.Values)
}

func squaredDistance(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += (x - b[i]) * (x - b[i])
	}
	return sum
}

func meanChange(from, to []float64) float64 {
	var sum float64
	for i, old := range from {
		sum += to[i] - old
	}
	return sum / float64(len(from))
}
