package detrend

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
)

// removeForecast leaves the residuals of a regression of x[t] on a constant and the lags values that
// were the latest known horizon periods earlier.
func removeForecast(x []float64, horizon, lags int) error {
	lost := horizon + lags - 1
	rows := len(x) - lost
	known, outcome := mat.NewDense(rows, lags+1, nil), make([]float64, rows)
	for row := range rows {
		// Measuring from the first value keeps a high level from looking like collinearity.
		outcome[row] = x[row+lost] - x[0]
		known.Set(row, lags, 1)
		for lag := range lags {
			known.Set(row, lag, x[row+lag]-x[0])
		}
	}
	coefficients, ok := matrix.LeastSquares(known, outcome)
	if !ok {
		return errors.New("the lags in Hamilton's regression are collinear")
	}
	copy(x[lost:], matrix.Difference(outcome, matrix.Apply(known, coefficients)))
	for t := range lost {
		x[t] = math.NaN()
	}
	return nil
}
