package anneal

import (
	"math/bits"
	"sort"
)

// BatchSize returns the number of points that a chain evaluates at once: a candidate, and a probe for
// each of its slopes.
func BatchSize(parameters int) int { return parameters + 1 }

// A layout numbers the evaluations: by step, then by chain, then by place in the batch.
type layout struct{ chains, batch, stagger int }

// joins returns a chain's first step.
func (l layout) joins(chain int) int { return bits.Len(uint(chain)) * l.stagger }

// active returns the number of chains that take a step.
func (l layout) active(step int) int {
	if step >= l.joins(l.chains-1) {
		return l.chains
	}
	return 1 << (step / l.stagger)
}

// first returns a step's first ticket.
func (l layout) first(step int) int {
	early := min(step, l.joins(l.chains-1))
	batches := (step - early) * l.chains
	for k := range early {
		batches += l.active(k)
	}
	return batches * l.batch
}

func (l layout) locate(ticket int) (step, chain, place int) {
	step = sort.Search(ticket/l.batch+1, func(k int) bool { return l.first(k+1) > ticket })
	within := ticket - l.first(step)
	return step, within / l.batch, within % l.batch
}
