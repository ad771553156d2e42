package economy

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/model"
)

// An Axis is at least two evenly spaced points.
type Axis struct {
	Low, Step float64
	Points    int
}

// NewAxis spreads points from low to high.
func NewAxis(points int, low, high float64) Axis {
	return Axis{Low: low, Step: (high - low) / float64(points-1), Points: points}
}

// IncomeAxis spans width unconditional standard deviations of an AR(1) process on each side of zero.
func IncomeAxis(points int, width, rho, sd float64) Axis {
	reach := width * sd / math.Sqrt(1-float64(rho*rho))
	return NewAxis(points, -reach, reach)
}

// At returns point i.
func (a Axis) At(i int) float64 { return a.Low + float64(float64(i)*a.Step) }

// High returns the last point.
func (a Axis) High() float64 { return a.At(a.Points - 1) }

// Locate returns the interval that holds x, and the weight of its upper end. Beyond the axis, x is
// taken at the nearer end.
func (a Axis) Locate(x float64) (lower int, weight float64) {
	position := (x - a.Low) / a.Step
	switch last := a.Points - 1; {
	case position >= float64(last):
		return last - 1, 1
	case position > 0:
		lower = int(position)
		return lower, position - float64(lower)
	}
	return 0, 0
}

// Bilinear interpolates in the cell whose corners are f[0], f[1], f[stride] and f[stride+1].
func Bilinear(f []float64, stride int, along, across float64) float64 {
	low, high := f[0]+float64(along*(f[1]-f[0])), f[stride]+float64(along*(f[stride+1]-f[stride]))
	return low + float64(across*(high-low))
}

// AtDebtMax is the series that shows whether the debt grid is too short.
var AtDebtMax = model.Quantity{Name: "at_debt_max", Meaning: "100 if the debt chosen is at the top of the grid, else 0", Unit: "%"}

// Percent is the value of a series that marks periods, so that its mean is their share in percent.
func Percent(marked bool) float64 {
	if marked {
		return 100
	}
	return 0
}

// CheckScenario refuses a scenario that a model with debts from zero to debtMax cannot follow.
func CheckScenario(scenario model.Scenario, debtMax float64) error {
	if !(scenario.Debt >= 0 && scenario.Debt <= debtMax) {
		return fmt.Errorf("the scenario starts with a debt of %v, and the grid runs from 0 to %v", scenario.Debt, debtMax)
	}
	for t, x := range scenario.LogIncome {
		if !(math.Abs(x) <= 10) {
			return fmt.Errorf("log income in period %d of the scenario is %v, and must be between -10 and 10", t+1, x)
		}
	}
	return nil
}

// maxInnovations bounds the draws that a ContinuousIncome keeps, at eight bytes each.
const maxInnovations = 1 << 21

// ContinuousIncome simulates a Gaussian AR(1) process off any grid. It remembers its innovations, which
// are the same throughout a search. The zero value is ready for use.
type ContinuousIncome struct {
	seed        uint64
	periods     int
	innovations []float64 // of the first paths, end to end
}

// Fill writes one path, which starts at zero.
func (c *ContinuousIncome) Fill(logIncome []float64, seed uint64, path int, rho, sd float64) {
	periods := len(logIncome)
	if c.seed != seed || c.periods != periods {
		c.seed, c.periods, c.innovations = seed, periods, c.innovations[:0]
	}
	innovations := logIncome
	if from := path * periods; from < len(c.innovations) {
		innovations = c.innovations[from:][:periods]
	} else {
		draws := Draws(seed, path, 0)
		for t := range innovations {
			innovations[t] = draws.Normal(t)
		}
		if from == len(c.innovations) && from+periods <= maxInnovations {
			c.innovations = append(c.innovations, innovations...)
		}
	}
	x := 0.0
	for t, innovation := range innovations {
		logIncome[t], x = x, float64(rho*x)+float64(sd*innovation)
	}
}
