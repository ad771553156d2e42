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
	Fit      *Fit                    `json:"fit,omitempty"`
	// Set is nil unless Interval is inversion. WhyNoSet says why that could not be the default.
	Set      *ConfidenceSet `json:"confidence_set,omitempty"`
	WhyNoSet string         `json:"why_no_confidence_set,omitempty"`
	// Coverage is what the spec records of each kind's coverage in a Monte Carlo study of that same spec.
	Coverage map[estimation.IntervalKind]float64 `json:"coverage"`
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

// Fit is where the targets lie among data sets of the same length that the model draws at the estimate.
type Fit struct {
	// PValue is the share of those data sets that lie at least as far from the others as the targets do.
	PValue   float64 `json:"p_value"`
	DataSets int     `json:"data_sets"`
	Periods  int     `json:"periods"`
	// Cloud has the targets of other such data sets, to draw.
	Cloud [][]float64 `json:"cloud,omitempty"`
}

// A ConfidenceSet is the values of the parameters at which the test of fit does not reject.
type ConfidenceSet struct {
	// Empty means that the model is rejected everywhere within the bounds.
	Empty bool `json:"empty"`
	// Tested counts the points that were tried, and Failed those at which the model failed.
	Tested int `json:"tested"`
	Failed int `json:"failed"`
	// Best is the tested point that fits best, and BestPValue its p-value.
	Best       map[string]float64 `json:"best"`
	BestPValue float64            `json:"best_p_value"`
	// Points are those that were not rejected.
	Points [][]float64 `json:"points"`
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
