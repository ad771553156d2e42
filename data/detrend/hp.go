package detrend

// hpSystem gives the HP cycle as D'(I/lambda + DD')^-1 D x, where D takes second differences. Unlike
// the usual system for the trend, this leaves exactly zero of a straight line and does not lose digits
// to a series' level. The matrix has constant bands (1, -4, 6 + 1/lambda, -4, 1) and is factored as
// L diag(pivot) L', once for each length, since a simulation filters thousands of equal windows.
type hpSystem struct {
	smoothing     float64
	inversePivot  []float64
	first, second []float64 // the two bands of L below its diagonal
	work          []float64
}

// pad is the number of zeros kept at each end of the bands, which spares the loops their edge cases.
const pad = 2

func (s *hpSystem) factor(size int, smoothing float64) {
	padded := func() []float64 { return make([]float64, size+2*pad) }
	*s = hpSystem{smoothing: smoothing, inversePivot: padded(), first: padded(), second: padded(), work: padded()}
	for i := pad; i < size+pad; i++ {
		coupling := -4 - s.first[i-1]
		s.second[i] = s.inversePivot[i-2]
		s.first[i] = coupling * s.inversePivot[i-1]
		s.inversePivot[i] = 1 / (6 + 1/smoothing - float64(s.first[i]*coupling) - s.second[i])
	}
}

func (s *hpSystem) removeTrend(x []float64, smoothing float64) {
	size := len(x) - 2
	if len(s.work) != size+2*pad || s.smoothing != smoothing {
		s.factor(size, smoothing)
	}
	// Each recursion keeps its last two terms in variables, since it waits on them.
	z, first, second := s.work, s.first[:len(s.work)], s.second[:len(s.work)]
	var near, far float64
	for i := pad; i < size+pad; i++ {
		curvature := (x[i] - x[i-1]) - (x[i-1] - x[i-2])
		near, far = curvature-float64(first[i]*near)-float64(second[i]*far), near
		z[i] = near
	}
	near, far = 0, 0
	for i := size + pad - 1; i >= pad; i-- {
		near, far = float64(z[i]*s.inversePivot[i])-float64(first[i+1]*near)-float64(second[i+2]*far), near
		z[i] = near
	}
	for t := range x {
		x[t] = z[t] - 2*z[t+1] + z[t+2]
	}
}
