// Package portable is the arithmetic whose bits would otherwise depend on the processor.
//
// Package math has other code for Exp and Log on each architecture, gonum sums in another order on
// amd64, and on arm64 the compiler fuses x*y + z into one rounding, inside those libraries too. The
// functions here use only operations that IEEE 754 defines exactly, in a fixed order.
//
// Each has the name and the special cases of the function that it replaces, and is within four units in
// the last place of it. Exp, Log, Pow, Erfc, NormalQuantile, Dot and AddScaled give the very bits that
// math and gonum give on an amd64 with FMA, short of overflow and underflow.
//
// Code that computes a result is written in the ordinary way, and `make portable` rewrites it: it
// calls this package, and writes float64(x*y) for each product that the compiler would fuse.
package portable

// polynomial evaluates c[0] + c[1] x + ... by Horner's rule.
func polynomial(x float64, c ...float64) float64 {
	sum := c[len(c)-1]
	for i := len(c) - 2; i >= 0; i-- {
		sum = c[i] + float64(x*sum)
	}
	return sum
}
