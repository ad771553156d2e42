package iterate

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// An accelerator applies the method of Anderson (1965): the next point mixes the last few images, with
// the weights that make the same mix of their residuals smallest. Like a secant method, it also finds
// fixed points that repel plain iteration.
type accelerator struct {
	// memory is how many steps are mixed. Zero is plain iteration.
	memory int

	started         bool
	image, residual []float64
	// The changes in image and in residual over each remembered step, oldest first.
	images, residuals [][]float64
	held              int
}

// reset forgets the steps, and keeps their storage.
func (a *accelerator) reset() { a.started, a.held = false, 0 }

// step replaces x, whose image is given, by the next point to try.
func (a *accelerator) step(x, image []float64) {
	residual := floats.SubTo(x, image, x)
	if a.started && a.memory > 0 {
		a.remember(image, residual)
	}
	a.started, a.image, a.residual = true, append(a.image[:0], image...), append(a.residual[:0], residual...)
	copy(x, image)
	for i, weight := range a.weights() {
		floats.AddScaled(x, -weight, a.images[i])
	}
}

func (a *accelerator) remember(image, residual []float64) {
	if a.held == a.memory {
		a.dropOldest()
	}
	if a.held == len(a.images) {
		a.images, a.residuals = append(a.images, nil), append(a.residuals, nil)
	}
	a.images[a.held] = append(a.images[a.held][:0], image...)
	a.residuals[a.held] = append(a.residuals[a.held][:0], residual...)
	floats.Sub(a.images[a.held], a.image)
	floats.Sub(a.residuals[a.held], a.residual)
	a.held++
}

func (a *accelerator) dropOldest() {
	for _, steps := range [][][]float64{a.images, a.residuals} {
		oldest := steps[0]
		copy(steps, steps[1:])
		steps[len(steps)-1] = oldest
	}
	a.held--
}

// maxCondition is where the normal equations have lost too many digits to be of use.
const maxCondition = 1e12

// weights solves the least-squares problem, dropping old steps while the steps are nearly dependent.
func (a *accelerator) weights() []float64 {
	for ; a.held > 0; a.dropOldest() {
		gram, along := mat.NewSymDense(a.held, nil), mat.NewVecDense(a.held, nil)
		for i, step := range a.residuals[:a.held] {
			along.SetVec(i, floats.Dot(step, a.residual))
			for j := range i + 1 {
				gram.SetSym(j, i, floats.Dot(step, a.residuals[j]))
			}
		}
		var factor mat.Cholesky
		var weights mat.VecDense
		if factor.Factorize(gram) && factor.Cond() < maxCondition && factor.SolveVecTo(&weights, along) == nil {
			return weights.RawVector().Data
		}
	}
	return nil
}
