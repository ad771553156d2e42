package cli

import (
	"fmt"

	"github.com/sovsmm/sovsmm/spec"
)

// idleAdvice says what to change if a stage of an estimate leaves most of its slots idle.
func idleAdvice(s *spec.Spec, stage string, slots int) string {
	if stage != "search" {
		return ""
	}
	if chains := 3 * slots; s.Search.Chains < slots {
		return fmt.Sprintf("to use them all, start a new run with --set search.chains=%d; or give this one fewer workers", chains)
	}
	return "it has chains enough, so the evaluations are too quick or too uneven for this many workers: give it fewer"
}
