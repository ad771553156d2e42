package cli

import (
	"cmp"
	"fmt"

	"github.com/sovsmm/sovsmm/spec"
)

// idleAdvice says what to change if a stage of an estimate leaves most of its slots idle.
func idleAdvice(s *spec.Spec, stage string, slots int) string {
	if stage != "search" {
		return ""
	}
	return cmp.Or(chainsAdvice(s, slots), "it has chains enough, so the evaluations are too quick or too uneven for this many workers: give it fewer")
}

// chainsAdvice says how to widen a search that cannot fill half of the slots. The spec is not changed, since
// the result depends on its chains and must not depend on the machines.
func chainsAdvice(s *spec.Spec, slots int) string {
	width := s.Search.Chains
	if 2*width >= slots {
		return ""
	}
	return fmt.Sprintf("the search evaluates %d points at a time, too few for %d slots: start the run with --set search.chains=%d, or with fewer workers",
		width, slots, 3*slots)
}
