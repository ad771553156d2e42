package kernel

import "math"

// A tile computes a block of a product, of a fixed size.
type tile struct {
	rows, columns int
	multiply      func(dst, a, b *float64, k, n int)
}

var largeTile, smallTile [3]tile

// MatMul sets dst, m by n, to the product of a, m by k, and b, k by n. All are stored by rows, and dst
// must not overlap the others. Each entry is a chain of fused multiply-adds in order of k.
func MatMul(dst, a, b []float64, m, k, n int) {
	dst, a, b = dst[:m*n], a[:m*k], b[:k*n]
	t := largeTile[active]
	if m < t.rows || n < t.columns {
		t = smallTile[active]
	}
	if active == Go || n < t.columns || k == 0 {
		matMul(dst, a, b, k, n)
		return
	}
	// The last tile of each direction is moved back to fit, and recomputes a few entries.
	for j := 0; j < n; j += t.columns {
		column := min(j, n-t.columns)
		for i := 0; i < m; i += t.rows {
			row := min(i, m-t.rows)
			t.multiply(&dst[row*n+column], &a[row*k], &b[column], k, n)
		}
	}
}

func matMul(dst, a, b []float64, k, n int) {
	clear(dst)
	for row := 0; row*n < len(dst); row++ {
		sums := dst[row*n : (row+1)*n]
		for inner, weight := range a[row*k : (row+1)*k] {
			for j, x := range b[inner*n : (inner+1)*n] {
				sums[j] = math.FMA(weight, x, sums[j])
			}
		}
	}
}
