package diagnose

import (
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/model"
)

// A Case is one of many economies that a command computes, such as a point of a sweep.
type Case struct {
	Label    string
	Warnings []model.Warning
}

// Summarise gives one warning for each code among the cases: how many have it, and the first one's message.
// The noun is what the cases are, in the plural. The result is never nil.
func Summarise(noun string, cases []Case) []model.Warning {
	summary := []model.Warning{}
	for _, first := range cases {
		for _, w := range first.Warnings {
			sameCode := func(other model.Warning) bool { return other.Code == w.Code }
			if slices.ContainsFunc(summary, sameCode) {
				continue
			}
			count := 0
			for _, c := range cases {
				if slices.ContainsFunc(c.Warnings, sameCode) {
					count++
				}
			}
			w.Message = fmt.Sprintf("In %d of %d %s, and first in %s: %s", count, len(cases), noun, first.Label, w.Message)
			summary = append(summary, w)
		}
	}
	return summary
}
