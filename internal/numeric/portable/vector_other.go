//go:build !amd64 || noasm || gccgo || safe

package portable

// Dot returns the inner product.
func Dot(x, y []float64) float64 { return dot(x, y) }

// AddScaled adds alpha x to dst.
func AddScaled(dst []float64, alpha float64, x []float64) { AddScaledTo(dst, dst, alpha, x) }
