// Package anderson accelerates a fixed-point iteration.
package anderson

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/reuse"
)

// An Accelerator applies the method of Anderson (1965): the next point mixes the last few images, with
// the weights that make the same mix of their residuals smallest. Like a secant method, it also finds
// fixed points that repel plain iteration.
type Accelerator struct {
	// Memory is how many steps are mixed. Zero is plain iteration.
	Memory int
	// Share, if not nil, runs tasks on several threads. The result does not depend on how many.
	Share func(tasks int, do func(thread, task int))

	started         bool
	image, residual []float64
	// The first held of steps are remembered, oldest first.
	steps []step
	held  int
	// products has, for each part of the vectors, a product for each step.
	products []product
}

// A step is the changes in image and in residual from one point to the next.
type step struct {
	image, residual []float64
	// overlaps are the products of its residual with those of the steps before it and its own, and
	// along is that with the latest point's.
	overlaps []float64
	along    float64
}

type product struct{ overlap, along float64 }

// partLength is the size of a shared task, whose vectors stay in the processor's cache.
const partLength = 4096

// Reset forgets the steps, and keeps their storage.
func (a *Accelerator) Reset() { a.started, a.held = false, 0 }

// Step replaces x, whose image is given, by the next point to try.
func (a *Accelerator) Step(x, image []float64) {
	if a.Memory == 0 {
		copy(x, image)
		return
	}
	if a.started {
		a.remember(x, image)
	}
	a.started, a.image, a.residual = true, reuse.Resized(a.image, len(x)), reuse.Resized(a.residual, len(x))
	weights := a.weights()
	a.eachPart(len(x), func(_, from, to int) {
		difference(a.residual[from:to], image[from:to], x[from:to])
		copy(a.image[from:to], image[from:to])
		copy(x[from:to], image[from:to])
		for i, weight := range weights {
			kernel.Combine(x[from:to], 1, x[from:to], -weight, a.steps[i].image[from:to], 0)
		}
	})
}

func difference(dst, x, y []float64) []float64 {
	kernel.Combine(dst, 1, x, -1, y, 0)
	return dst
}

func (a *Accelerator) parts(length int) int {
	if a.Share == nil {
		return 1
	}
	return (length + partLength - 1) / partLength
}

func (a *Accelerator) eachPart(length int, do func(part, from, to int)) {
	if a.Share == nil {
		do(0, 0, length)
		return
	}
	a.Share(a.parts(length), func(_, part int) { do(part, part*partLength, min((part+1)*partLength, length)) })
}

func (a *Accelerator) remember(x, image []float64) {
	for a.held >= a.Memory {
		a.dropOldest()
	}
	if a.held == len(a.steps) {
		a.steps = append(a.steps, step{})
	}
	a.held++
	steps, newest := a.steps[:a.held], &a.steps[a.held-1]
	newest.image, newest.residual = reuse.Resized(newest.image, len(x)), reuse.Resized(newest.residual, len(x))
	a.products = reuse.Resized(a.products, a.parts(len(x))*a.held)
	a.eachPart(len(x), func(part, from, to int) {
		difference(newest.image[from:to], image[from:to], a.image[from:to])
		residual := difference(a.image[from:to], image[from:to], x[from:to]) // the last image has served
		change := difference(newest.residual[from:to], residual, a.residual[from:to])
		for i, s := range steps {
			a.products[part*a.held+i] = product{kernel.Dot(s.residual[from:to], change), kernel.Dot(s.residual[from:to], residual)}
		}
	})
	newest.overlaps = newest.overlaps[:0]
	for i := range steps {
		var sum product
		for at := i; at < len(a.products); at += a.held {
			sum = product{sum.overlap + a.products[at].overlap, sum.along + a.products[at].along}
		}
		newest.overlaps, steps[i].along = append(newest.overlaps, sum.overlap), sum.along
	}
}

func (a *Accelerator) dropOldest() {
	oldest := a.steps[0]
	copy(a.steps, a.steps[1:])
	a.steps[len(a.steps)-1] = oldest
	a.held--
	for i := range a.held {
		a.steps[i].overlaps = slices.Delete(a.steps[i].overlaps, 0, 1)
	}
}

// maxCondition is where the normal equations have lost too many digits to be of use.
const maxCondition = 1e12

// weights solves the least-squares problem, dropping old steps while the steps are nearly dependent.
func (a *Accelerator) weights() []float64 {
	for ; a.held > 0; a.dropOldest() {
		gram, along := mat.NewSymDense(a.held, nil), make([]float64, a.held)
		for i, s := range a.steps[:a.held] {
			along[i] = s.along
			for j, overlap := range s.overlaps {
				gram.SetSym(j, i, overlap)
			}
		}
		if factor, ok := matrix.NewCholesky(gram); ok && factor.Condition() < maxCondition {
			return factor.Solve(along)
		}
	}
	return nil
}
