package portable

import "math"

// Cos returns the cosine. It loses accuracy beyond about 1e15.
func Cos(x float64) float64 { return sine(x, 1) }

// Sin returns the sine. It loses accuracy beyond about 1e15.
func Sin(x float64) float64 { return sine(x, 0) }

// sine returns sin(x + quarters pi/2).
func sine(x, quarters float64) float64 {
	const (
		high = 0x1.921fb54442d18p0 // pi/2 in two parts
		low  = math.Pi/2 - high
	)
	k := math.RoundToEven(x / high)
	r := math.FMA(k, -low, math.FMA(k, -high, x))
	quadrant := math.Mod(math.Mod(k, 4)+quarters+4, 4)

	// The Taylor series, as r (1 - r^2/(2 3) (1 - ...)) or 1 - r^2/(1 2) (1 - ...).
	first, n := r, 19
	if quadrant == 1 || quadrant == 3 {
		first, n = 1, 18
	}
	sum := 1.0
	for ; n > 1; n -= 2 {
		sum = 1 - float64(r*r/float64(n*(n-1))*sum)
	}
	if quadrant >= 2 {
		first = -first
	}
	return float64(first * sum)
}

// Atan returns the arctangent.
func Atan(x float64) float64 {
	switch size := math.Abs(x); {
	case size > 2:
		return math.Copysign(math.Pi/2-Atan(1/size), x)
	case size > 0.5:
		return math.Copysign(math.Pi/4+Atan((size-1)/(size+1)), x)
	}
	sum := 0.0
	for n := 53.0; n > 0; n -= 2 {
		sum = 1/n - float64(x*x*sum)
	}
	return float64(x * sum)
}

// Acos returns the arccosine.
func Acos(x float64) float64 { return float64(2 * Atan(math.Sqrt((1-x)/(1+x)))) }
