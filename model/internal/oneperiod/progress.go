package oneperiod

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
	"github.com/sovsmm/sovsmm/model"
)

// progress decides when the iteration has converged, or never will.
//
// Adding one constant to every value changes no decision, and that constant is the slowest part to
// settle. So the test is on the values' changes less their common shift, and the level is then
// extrapolated (MacQueen 1966).
type progress struct {
	tolerance float64
	// reference is the cell of zero debt at middle income, whose change is taken as the common shift.
	reference int
	previous  values
	// landmark is an earlier iterate, renewed at lengthening intervals as in Brent (1980). Coming back
	// to it while still moving is a cycle.
	landmark                 values
	landmarkAt, nextLandmark int
}

// values is a copy of Vc and Vd.
type values struct {
	repay, refuse []float64
	// suspect is where the last comparison failed. It usually fails there again, which ends it at once.
	suspect int
}

const (
	firstLandmark = 100
	// A cycle returns to within cycleReturn of a landmark, with single steps of more than cycleStep.
	cycleReturn = 1e-6
	cycleStep   = 1e-4
)

func (p *progress) reset(e *equilibrium, tolerance float64) {
	p.tolerance, p.reference = tolerance, len(e.incomes)/2*e.repay.stride+e.debts.Zero
	p.landmarkAt, p.nextLandmark = 0, firstLandmark
	for _, v := range []*values{&p.previous, &p.landmark} {
		*v = values{repay: reuse.Zeroed(v.repay, len(e.repay.cells)), refuse: reuse.Zeroed(v.refuse, len(e.repay.cells))}
	}
}

// retire makes the current values the previous ones, and gives their place to the next.
func (p *progress) retire(e *equilibrium) {
	p.previous.repay, e.repay.cells = e.repay.cells, p.previous.repay
	p.previous.refuse, e.refuse.cells = e.refuse.cells, p.previous.refuse
}

func (p *progress) check(e *equilibrium) (converged bool, err error) {
	if p.near(e, &p.previous, p.tolerance) {
		return true, nil
	}
	if p.landmarkAt > 0 && p.near(e, &p.landmark, cycleReturn) && !p.near(e, &p.previous, cycleStep) {
		return false, fmt.Errorf("%w: the iteration cycles, and step %d repeats step %d", model.ErrNotConverged, e.iterations, p.landmarkAt)
	}
	if e.iterations == p.nextLandmark {
		copy(p.landmark.repay, e.repay.cells)
		copy(p.landmark.refuse, e.refuse.cells)
		p.landmarkAt, p.nextLandmark = e.iterations, e.iterations+e.iterations/3
	}
	return false, nil
}

// near reports whether the values differ from old by a constant, to within the tolerance. That is
// relative for a value far from the reference, as where there is a chance of ruin.
func (p *progress) near(e *equilibrium, old *values, tolerance float64) bool {
	level := e.repay.cells[p.reference]
	shift := level - old.repay[p.reference]
	far := func(now, then float64) bool {
		change := math.Abs(now - then - shift)
		return !(change <= tolerance || change <= tolerance*math.Abs(now-level))
	}
	for range e.repay.cells {
		k := old.suspect
		if far(e.repay.cells[k], old.repay[k]) || far(e.refuse.cells[k], old.refuse[k]) {
			return false
		}
		if old.suspect++; old.suspect == len(e.repay.cells) {
			old.suspect = 0
		}
	}
	return true
}

// extrapolate adds the common shifts that further steps would bring, each beta times the last.
func (p *progress) extrapolate(e *equilibrium) {
	rest := (e.repay.cells[p.reference] - p.previous.repay[p.reference]) * e.Beta / (1 - e.Beta)
	for k := range e.repay.cells {
		if e.refuse.cells[k] += rest; e.repay.cells[k] > ruin {
			e.repay.cells[k] += rest
		}
	}
}
