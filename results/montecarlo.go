package results

import "github.com/sovsmm/sovsmm/estimation"

// MonteCarlo is montecarlo.json. Like an [Estimate], it depends on the spec alone.
type MonteCarlo struct {
	Version int    `json:"version"`
	Title   string `json:"title"`
	Model   string `json:"model"`
	// Replications were drawn, and Failed of them have no estimate.
	Replications int  `json:"replications"`
	Failed       int  `json:"failed"`
	Shared       bool `json:"shared"`
	// Periods is the length of each data set.
	Periods  int                     `json:"periods"`
	Level    float64                 `json:"level"`
	Interval estimation.IntervalKind `json:"interval"`
	// Order lists the keys of Parameters, and is that of each Draw's estimates.
	Order      []string             `json:"order"`
	Parameters map[string]*Accuracy `json:"parameters"`
	// FitTest counts the rejections of the test of fit at the true parameters, and FitTestAtEstimate those at
	// each estimate, which was chosen to fit.
	FitTest           Rate `json:"fit_test"`
	FitTestAtEstimate Rate `json:"fit_test_at_estimate"`
	// JTest and ModelJTest count rejections at one less Level.
	JTest      Rate `json:"j_test"`
	ModelJTest Rate `json:"model_j_test"`
	// Restrictions counts the rejections of each of the spec's.
	Restrictions map[string]*Rejections `json:"restrictions,omitempty"`
	// Digest identifies the spec, for inference.coverage_of.
	Digest      string    `json:"digest"`
	Evaluations int       `json:"evaluations"`
	Draws       []Draw    `json:"draws"`
	Warnings    []Warning `json:"warnings"`
}

// Accuracy compares one parameter's estimates with its true value.
type Accuracy struct {
	Truth  float64             `json:"truth"`
	Bounds estimation.Interval `json:"bounds"`
	Bias   float64             `json:"bias"`
	RMSE   float64             `json:"rmse"`
	// StdError and ModelStdError are medians over the replications that have one.
	StdError      *float64                          `json:"std_error"`
	ModelStdError *float64                          `json:"model_std_error"`
	OnBound       int                               `json:"on_bound"`
	NotIdentified int                               `json:"not_identified"`
	Coverage      map[estimation.IntervalKind]*Rate `json:"coverage"`
	// Unresolved counts the intervals that are a single point, for want of evaluations. They do not cover.
	Unresolved map[estimation.IntervalKind]int `json:"unresolved,omitempty"`
	// Length is the median length of each kind of interval.
	Length map[estimation.IntervalKind]float64 `json:"length"`
}

// A Rate is how often something happened. A replication that lacks an interval or a test that others have
// counts against it, as a miss or a rejection.
type Rate struct {
	Count int `json:"count"`
	Of    int `json:"of"`
	// Share is nil if Of is zero.
	Share *float64 `json:"share"`
}

// Rejections are those of a test, with the data's covariance and with the model's.
type Rejections struct {
	Test      Rate `json:"test"`
	ModelTest Rate `json:"model_test"`
}

// A Draw is one replication.
type Draw struct {
	Failure   string     `json:"failure,omitempty"`
	Targets   []float64  `json:"targets,omitempty"`
	Estimates []float64  `json:"estimates,omitempty"`
	StdErrors []*float64 `json:"std_errors,omitempty"`
	Loss      *float64   `json:"loss,omitempty"`
}
