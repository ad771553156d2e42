package coordinator

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sovsmm/sovsmm/model/evaluation"
)

// same leaves out a failure's message, which may name a host or a time.
func same(a, b evaluation.Outcome) bool {
	if a.Failure != nil {
		return failedAs(b, a.Failure.Kind)
	}
	return b.Failure == nil && a.Samples == b.Samples && a.Fallback == b.Fallback &&
		slices.Equal(a.Moments, b.Moments) && slices.Equal(a.Undefined, b.Undefined) && slices.Equal(a.Warnings, b.Warnings)
}

// rounding is the most by which another sovsmm may differ in the moments of the same series.
const rounding = 1e-9

// nearlySame reports whether two outcomes could have come from one model, by way of two versions of sovsmm.
func nearlySame(a, b evaluation.Outcome) bool {
	if a.Failure != nil || b.Failure != nil {
		return same(a, b)
	}
	for i := range min(len(a.Moments), len(b.Moments)) {
		if !scalar.EqualWithinAbsOrRel(a.Moments[i], b.Moments[i], rounding, rounding) {
			return false
		}
	}
	return true
}

// difference puts into words the first way in which an outcome is not the one wanted.
func difference(r evaluation.Request, got, want evaluation.Outcome) string {
	at := "at " + describe(r) + ", "
	if got.Failure != nil || want.Failure != nil {
		return at + "the outcome is " + kindOf(got) + " and not " + kindOf(want)
	}
	for i, name := range r.Problem.Moments() {
		if i < min(len(got.Moments), len(want.Moments)) && got.Moments[i] != want.Moments[i] {
			return fmt.Sprintf("%s%s is %v and not %v", at, name, got.Moments[i], want.Moments[i])
		}
	}
	return at + "the moments are the same, but the samples or warnings are not"
}

func kindOf(o evaluation.Outcome) string {
	if o.Failure == nil {
		return "a success"
	}
	return string(o.Failure.Kind)
}

func describe(r evaluation.Request) string {
	var pairs []string
	for i, p := range r.Problem.Model.Describe().Parameters {
		if i < len(r.Parameters) {
			pairs = append(pairs, fmt.Sprintf("%s=%v", p.Name, r.Parameters[i]))
		}
	}
	return strings.Join(pairs, " ")
}
