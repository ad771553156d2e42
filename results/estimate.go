// Package results holds what the commands compute. Each type is the JSON that its command prints, and
// what the functions of package sovsmm return.
package results

import (
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// Version is the format of the results that this program writes.
const Version = 1

// An Estimate is result.json. It depends on the spec and the data alone: it holds no times, hosts or paths.
// A number that could not be computed is null, and a warning says why.
type Estimate struct {
	Version int    `json:"version"`
	Title   string `json:"title"`
	Model   string `json:"model"`
	// Order lists the keys of the four maps below in the order in which to show them.
	Order        Order                   `json:"order"`
	Parameters   map[string]*Parameter   `json:"parameters"`
	Fixed        map[string]*Fixed       `json:"fixed"`
	Moments      map[string]*Moment      `json:"moments"`
	OtherMoments map[string]*OtherMoment `json:"other_moments"`
	Loss         float64                 `json:"loss"`
	// Evaluations counts those of the search. Effort has every stage's.
	Evaluations int `json:"evaluations"`
	// Samples is the number of simulated samples behind the model's moments, or zero if they are exact.
	Samples   int       `json:"samples"`
	Weighting Weighting `json:"weighting"`
	Data      *Data     `json:"data,omitempty"`
	// Search is nil if the parameters were given.
	Search      *Search      `json:"search,omitempty"`
	Inference   *Inference   `json:"inference,omitempty"`
	Calibration *Calibration `json:"calibration,omitempty"`
	Effort      []Effort     `json:"effort"`
	Failures    []Failures   `json:"failures"`
	// Warnings has those with the most effect on the answer first.
	Warnings []Warning `json:"warnings"`
}

// Order has the model's order of parameters and the spec's order of moments. Matrices follow it.
type Order struct {
	Parameters   []string `json:"parameters"`
	Fixed        []string `json:"fixed"`
	Moments      []string `json:"moments"`
	OtherMoments []string `json:"other_moments"`
}

// A Parameter is one that was estimated.
type Parameter struct {
	Meaning  string  `json:"meaning"`
	Estimate float64 `json:"estimate"`
	// StdError is the sandwich's, with the targets' covariance and simulation noise.
	StdError *float64 `json:"std_error"`
	// ModelStdError takes the covariance of data sets drawn from the model in place of the targets'.
	ModelStdError *float64 `json:"model_std_error,omitempty"`
	// WorstCaseStdError is the largest that any correlation of the targets could give, where some are not
	// known (Cocci and Plagborg-Møller 2024).
	WorstCaseStdError *float64            `json:"worst_case_std_error,omitempty"`
	NotIdentified     bool                `json:"not_identified,omitempty"`
	Start             float64             `json:"start"`
	Bounds            estimation.Interval `json:"bounds"`
	// OnBound is "lower", "upper" or empty.
	OnBound   string                                          `json:"on_bound,omitempty"`
	Intervals map[estimation.IntervalKind]estimation.Interval `json:"intervals,omitempty"`
	// Pieces is set if the inversion interval has gaps, and has the ranges between them.
	Pieces []estimation.Interval `json:"pieces,omitempty"`
	// Resampled has the estimates behind each bootstrap interval, in rising order.
	Resampled map[estimation.IntervalKind][]float64 `json:"resampled,omitempty"`
	// Sensitivity is the change in the estimate per unit of each target (Andrews, Gentzkow and Shapiro 2017).
	Sensitivity map[string]float64 `json:"sensitivity,omitempty"`
	// Slice moves this parameter alone. Profile is the lowest loss seen near each of its values.
	Slice   *estimation.Curve `json:"slice,omitempty"`
	Profile *estimation.Curve `json:"profile,omitempty"`
}

// Fixed is a parameter that was not estimated.
type Fixed struct {
	Meaning string  `json:"meaning"`
	Value   float64 `json:"value"`
	// Formula is set if it is derived from others.
	Formula string `json:"formula,omitempty"`
	// Effect is the change in each estimate per unit of this parameter, measured over Over.
	Effect map[string]float64   `json:"effect,omitempty"`
	Over   *estimation.Interval `json:"over,omitempty"`
}

// Origin is where a target's value or standard error came from.
type Origin string

// The origins.
const (
	// FromData is the series for a value, and their bootstrap for a standard error.
	FromData Origin = "data"
	FromSpec Origin = "spec"
	// FromModel is the spread over data sets drawn from the model.
	FromModel Origin = "model"
)

// A Moment is a target.
type Moment struct {
	Data  float64 `json:"data"`
	Model float64 `json:"model"`
	// StdError is that of Data.
	StdError     *float64 `json:"std_error"`
	DataFrom     Origin   `json:"data_from"`
	StdErrorFrom Origin   `json:"std_error_from"`
	// ModelStdError is the spread over data sets drawn from the model.
	ModelStdError *float64 `json:"model_std_error,omitempty"`
	// Fresh is the mean of Model over new simulation seeds, and SimulationError its spread.
	Fresh           *float64 `json:"fresh,omitempty"`
	SimulationError *float64 `json:"simulation_error,omitempty"`
	// T is the part of Data less Fresh that no change of the parameters would close, over its standard error.
	// It is nil where that is zero by construction.
	T *float64 `json:"t,omitempty"`
}

// OtherMoment is a moment that was not targeted.
type OtherMoment struct {
	Model *float64 `json:"model"`
	// Data is set if the targets' files give this moment too.
	Data *float64 `json:"data,omitempty"`
}

// Weighting is how the loss was built.
type Weighting struct {
	Method estimation.Method `json:"method"`
	Matrix [][]float64       `json:"matrix"`
	// Covariance is that of the targets, after any Shrinkage.
	Covariance [][]float64 `json:"covariance,omitempty"`
	Shrinkage  float64     `json:"shrinkage,omitempty"`
	// FirstStep is set if the weights need the model's covariance, and has the parameters at which it was drawn.
	FirstStep map[string]float64 `json:"first_step,omitempty"`
}

// Data describes the series behind the targets.
type Data struct {
	From        string  `json:"from"`
	To          string  `json:"to"`
	Periods     int     `json:"periods"`
	Bootstrap   string  `json:"bootstrap"`
	BlockLength float64 `json:"block_length"`
	Draws       int     `json:"draws"`
}

// Search is the search's history in brief.
type Search struct {
	Seed   uint64 `json:"seed"`
	Chains int    `json:"chains"`
	// Rounds has the cap and its extensions.
	Rounds []int `json:"rounds"`
	// History has each evaluation that lowered the best loss.
	History []Improvement `json:"history"`
	// Minima has the best distinct minima, the estimate first. Starts counts the descents that ended, there or elsewhere.
	Minima []Minimum `json:"minima,omitempty"`
	Starts int       `json:"starts"`
	// Settled reports that the best was reached often enough for the search to stop by itself.
	Settled bool `json:"settled"`
}

// Calibration is the verdict of a calibration. Hit reports that every target was.
type Calibration struct {
	Tolerance float64            `json:"tolerance"`
	Hit       bool               `json:"hit"`
	Targets   map[string]Verdict `json:"targets"`
}

// A Verdict is on one target. Miss is the model's value less the target, as a share of it unless it is zero.
type Verdict struct {
	Miss float64 `json:"miss"`
	Hit  bool    `json:"hit"`
}

// A Minimum is a place at which the search's descents ended.
type Minimum struct {
	Parameters []float64 `json:"parameters"`
	Loss       float64   `json:"loss"`
	// Starts is the number of independent starts that reached it.
	Starts int `json:"starts"`
}

// An Improvement is a new best point.
type Improvement struct {
	Evaluation int       `json:"evaluation"`
	Loss       float64   `json:"loss"`
	Parameters []float64 `json:"parameters"`
}

// Effort is the evaluations of one stage.
type Effort struct {
	Stage       string `json:"stage"`
	Evaluations int    `json:"evaluations"`
}

// Failures counts the failed evaluations of one kind.
type Failures struct {
	Kind  evaluation.FailureKind `json:"kind"`
	Count int                    `json:"count"`
	First string                 `json:"first"`
}

// A Warning says what is doubtful and what to do. Its code is for programs.
type Warning = model.Warning
