package detrend

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// removeForecast leaves the residuals of a regression of x[t] on a constant and the lags values that
// were the latest known horizon periods earlier.
func removeForecast(x []float64, horizon, lags int) error {
	lost := horizon + lags - 1
	rows := len(x) - lost
	known, outcome := mat.NewDense(rows, lags+1, nil), mat.NewVecDense(rows, nil)
	for row := range rows {
		// Measuring from the first value keeps a high level from looking like collinearity.
		outcome.SetVec(row, x[row+lost]-x[0])
		known.Set(row, lags, 1)
		for lag := range lags {
			known.Set(row, lag, x[row+lag]-x[0])
		}
	}
	var coefficients, forecast mat.VecDense
	if err := coefficients.SolveVec(known, outcome); err != nil {
		return errors.New("the lags in Hamilton's regression are collinear")
	}
	forecast.MulVec(known, &coefficients)
	for row := range rows {
		x[row+lost] = outcome.AtVec(row) - forecast.AtVec(row)
	}
	for t := range lost {
		x[t] = math.NaN()
	}
	return nil
}
