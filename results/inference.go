package results

import (
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// Inference is what concerns the estimate as a whole.
type Inference struct {
	Level float64 `json:"level"`
	// Interval is the kind to show first.
	Interval estimation.IntervalKind `json:"interval"`
	// Coverage is what the spec records of each kind's coverage in a Monte Carlo study.
	Coverage map[estimation.IntervalKind]float64 `json:"coverage,omitempty"`
	// Covariance is that of the estimates, if all are identified.
	Covariance [][]float64      `json:"covariance,omitempty"`
	JTest      *estimation.Test `json:"j_test,omitempty"`
	// ShortOfMinimum is set if a step of the parameters should lower the loss by far more than chance. The J
	// test and the t statistics then describe where that step would lead, and not these parameters.
	ShortOfMinimum bool `json:"short_of_minimum,omitempty"`
	// ModelJTest takes the covariance of data sets drawn from the model.
	ModelJTest   *estimation.Test `json:"model_j_test,omitempty"`
	Fresh        *Fresh           `json:"fresh,omitempty"`
	Jacobian     *Jacobian        `json:"jacobian,omitempty"`
	Restrictions []Restriction    `json:"restrictions,omitempty"`
	Refinements  []Refinement     `json:"refinements,omitempty"`
	// ModelSamples is the number of data sets drawn from the model.
	ModelSamples int `json:"model_samples"`
}

// Fresh is the estimate under simulation seeds that the search never saw.
type Fresh struct {
	Seeds int `json:"seeds"`
	// Loss is that of the mean moments, and Losses the range over single seeds.
	Loss       float64             `json:"loss"`
	Losses     estimation.Interval `json:"losses"`
	Covariance [][]float64         `json:"covariance"`
}

// Jacobian is the derivative of the model's moments, with a row for each moment.
type Jacobian struct {
	Slopes [][]float64 `json:"slopes"`
	Width  float64     `json:"width"`
	Points int         `json:"points"`
	// Roughness is the scatter about the regression, in standard errors of the moments.
	Roughness float64 `json:"roughness"`
	// Widths repeats the standard errors at half and twice the width.
	Widths []Width `json:"widths,omitempty"`
}

// Width is the standard errors from a cloud of one width.
type Width struct {
	Width     float64             `json:"width"`
	StdErrors map[string]*float64 `json:"std_errors"`
}

// A Restriction is the test of one parameter's value.
type Restriction struct {
	Parameter string  `json:"parameter"`
	Value     float64 `json:"value"`
	// Estimates and Loss are those under the restriction.
	Estimates  map[string]float64 `json:"estimates"`
	Loss       float64            `json:"loss"`
	OnBoundary bool               `json:"on_boundary"`
	Test       *estimation.Test   `json:"test"`
	ModelTest  *estimation.Test   `json:"model_test,omitempty"`
}

// A Refinement is the estimate's moments under another numerical setting.
type Refinement struct {
	Change  string              `json:"change"`
	Failure *evaluation.Failure `json:"failure,omitempty"`
	// Moves is how far each moment moves, in standard errors of the data.
	Moves map[string]float64 `json:"moves,omitempty"`
	// Shifts is how far each estimate would move to first order, in its own units.
	Shifts map[string]float64 `json:"shifts,omitempty"`
}
