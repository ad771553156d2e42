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
	parameters := len(s.Estimate)
	width, wider := s.Search.Width(parameters), s.Search.Filling(slots, parameters)
	if 2*width >= slots {
		return ""
	}
	settings := fmt.Sprint("--set search.chains=", wider.Chains)
	if limit := wider.Cap(parameters); limit > s.Search.Cap(parameters) {
		settings += fmt.Sprint(" --set search.evaluations=", limit)
	}
	return fmt.Sprintf("the search evaluates %d points at a time, too few for %d slots: start the run with %s, or with fewer workers",
		width, slots, settings)
}
