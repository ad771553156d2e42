// Package evaluation defines the unit of work: the moments of one problem at one parameter vector and
// one seed. An evaluation is a pure function of those three, so it can be cached, repeated and run anywhere.
package evaluation

import (
	"context"
	"regexp"
	"slices"

	"github.com/sovsmm/sovsmm/model"
)

// A Request asks for one evaluation.
type Request struct {
	Problem *Problem
	// Parameters has a value for every parameter of the model, in the model's order.
	Parameters []float64
	Seed       uint64
}

// An Outcome is either a Failure or moments.
type Outcome struct {
	Failure *Failure
	// Moments has Problem.Outputs entries, and begins with Problem.Moments. Every entry is finite; read
	// an optional one through Moment.
	Moments []float64
	// Undefined lists the optional moments that have no value.
	Undefined []int
	// Samples is the number of samples averaged. It is zero if the moments are exact.
	Samples int
	// Fallback reports that no window before a default was kept, so whole paths stood in.
	Fallback bool
	// Warnings are about the solution or the sample. Like the moments, they depend on the request alone.
	Warnings []model.Warning
}

// Moment returns moment i, and whether it has a value.
func (o Outcome) Moment(i int) (float64, bool) {
	if o.Failure != nil || slices.Contains(o.Undefined, i) {
		return 0, false
	}
	return o.Moments[i], true
}

// Named returns the moments under the given names, with nil for one that has no value.
func (o Outcome) Named(names []string) map[string]*float64 {
	named := make(map[string]*float64, len(names))
	for i, name := range names {
		named[name] = nil
		if value, ok := o.Moment(i); ok {
			named[name] = &value
		}
	}
	return named
}

// FailureKind classifies failures for counting.
type FailureKind string

// The kinds of failure.
const (
	InvalidParameters FailureKind = "invalid_parameters"
	NotConverged      FailureKind = "not_converged"
	UndefinedMoment   FailureKind = "undefined_moment"
	// NoDataSets is a FitTest where the model has almost no history like the data's, as if it never defaults.
	NoDataSets FailureKind = "no_data_sets"
	// ModelError is any other error from the model, or a panic in it.
	ModelError FailureKind = "model_error"
	// KilledWorkers is an evaluation that took down each worker that tried it.
	KilledWorkers FailureKind = "killed_workers"
)

// A Failure is why an evaluation has no moments.
type Failure struct {
	Kind    FailureKind `json:"kind"`
	Message string      `json:"message"`
}

func (f *Failure) Error() string { return f.Message }

// aboutSetting matches the text of a [model.SettingError] with a dotted key.
var aboutSetting = regexp.MustCompile(`(?s)^([a-z_]+(?:\.\w+)+): (.*)`)

// Unwrap restores the [model.SettingError] of a setting that proved unusable only once the model ran.
// A failure travels, and is journaled, as its kind and its text.
func (f *Failure) Unwrap() error {
	if parts := aboutSetting.FindStringSubmatch(f.Message); f.Kind == ModelError && parts != nil {
		return &model.SettingError{Key: parts[1], Reason: parts[2]}
	}
	return nil
}

// A Pool runs evaluations. It is safe for concurrent use, and may answer from a cache.
type Pool interface {
	// Run serves the plan until it is done. It calls the plan from one goroutine at a time.
	Run(ctx context.Context, plan Plan) error
}

// A Ticket is a plan's own name for a request.
type Ticket int

// A Plan is a state machine that needs evaluations. What it computes must not depend on the order in
// which they are told. It is done when it has nothing to ask and every ticket has been told.
type Plan interface {
	// Ask returns a request that is needed, or false if there is none until more are told.
	Ask() (Ticket, Request, bool)
	// Tell delivers a ticket's outcome, once.
	Tell(Ticket, Outcome)
}

// All runs the requests and returns their outcomes in the same order.
func All(ctx context.Context, pool Pool, requests []Request) ([]Outcome, error) {
	return Counted(ctx, pool, requests, func(int, int) {})
}

// Counted is All, and calls progress after each outcome.
func Counted(ctx context.Context, pool Pool, requests []Request, progress func(done, total int)) ([]Outcome, error) {
	b := batch{requests: requests, outcomes: make([]Outcome, len(requests)), progress: progress}
	if err := pool.Run(ctx, &b); err != nil {
		return nil, err
	}
	return b.outcomes, nil
}

type batch struct {
	requests []Request
	outcomes []Outcome
	progress func(done, total int)

	asked, told int
}

func (b *batch) Ask() (Ticket, Request, bool) {
	if b.asked == len(b.requests) {
		return 0, Request{}, false
	}
	b.asked++
	return Ticket(b.asked - 1), b.requests[b.asked-1], true
}

func (b *batch) Tell(t Ticket, o Outcome) {
	b.outcomes[t] = o
	b.told++
	b.progress(b.told, len(b.requests))
}

// Serial is a Pool that calls a function, one request at a time.
type Serial func(context.Context, Request) (Outcome, error)

// Run implements Pool.
func (evaluate Serial) Run(ctx context.Context, plan Plan) error {
	for {
		ticket, request, ok := plan.Ask()
		if !ok {
			return nil
		}
		outcome, err := evaluate(ctx, request)
		if err != nil {
			return err
		}
		plan.Tell(ticket, outcome)
	}
}
