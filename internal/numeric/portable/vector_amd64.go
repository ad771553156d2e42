//go:build !noasm && !gccgo && !safe

package portable

import "gonum.org/v1/gonum/floats"

// Dot returns the inner product.
func Dot(x, y []float64) float64 { return floats.Dot(x, y) }

// AddScaled adds alpha x to dst.
func AddScaled(dst []float64, alpha float64, x []float64) { floats.AddScaled(dst, alpha, x) }
