package anneal

import "math"

// The linear algebra is written out, with each product rounded before it is added, because gonum's
// differs in the last bit between processors, and one bit can turn a search.

func dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}

// addScaled adds scale times x to sum.
func addScaled(sum []float64, scale float64, x []float64) {
	for i := range sum {
		sum[i] += float64(scale * x[i])
	}
}

func difference(a, b []float64) []float64 {
	d := make([]float64, len(a))
	for i := range d {
		d[i] = a[i] - b[i]
	}
	return d
}

func squaredDistance(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += float64((x - b[i]) * (x - b[i]))
	}
	return sum
}

func distance(a, b []float64) float64 { return math.Sqrt(squaredDistance(a, b)) }

// separation is the largest difference in any one coordinate.
func separation(a, b []float64) float64 {
	most := 0.0
	for i, x := range a {
		most = max(most, math.Abs(x-b[i]))
	}
	return most
}

func zeros(rows, columns int) [][]float64 {
	cells, matrix := make([]float64, rows*columns), make([][]float64, rows)
	for i := range matrix {
		matrix[i] = cells[i*columns : (i+1)*columns]
	}
	return matrix
}

// A cholesky is the lower triangle L of a matrix LL'.
type cholesky [][]float64

// factorise reads the lower triangle of a Gram matrix, and adds damping to its diagonal. A direction
// that rounding leaves without a positive pivot gets an infinite one, so that solutions do not move in it.
func factorise(gram [][]float64, damping float64) cholesky {
	const rounding = 1e-13 // of a diagonal entry
	l := zeros(len(gram), len(gram))
	for i, row := range l {
		for j := range i {
			row[j] = (gram[i][j] - dot(row[:j], l[j])) / l[j][j]
		}
		row[i] = math.Inf(1)
		if pivot := gram[i][i] + damping - dot(row[:i], row); pivot > rounding*gram[i][i] {
			row[i] = math.Sqrt(pivot)
		}
	}
	return l
}

// forward solves Lx = b in place.
func (l cholesky) forward(b []float64) []float64 {
	for i, row := range l {
		b[i] = (b[i] - dot(row[:i], b)) / row[i]
	}
	return b
}

// backward solves L'x = b in place.
func (l cholesky) backward(b []float64) []float64 {
	for i := len(l) - 1; i >= 0; i-- {
		b[i] /= l[i][i]
		addScaled(b[:i], -b[i], l[i])
	}
	return b
}

// solve solves LL'x = b in place.
func (l cholesky) solve(b []float64) []float64 { return l.backward(l.forward(b)) }
