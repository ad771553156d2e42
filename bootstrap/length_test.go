package bootstrap

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// numpyNormals are the draws of NumPy's RandomState(0).standard_normal: Marsaglia's polar method on MT19937.
func numpyNormals(n int) []float64 {
	source := prng.NewMT19937()
	source.Seed(0)
	uniform := func() float64 {
		high, low := source.Uint32()>>5, source.Uint32()>>6
		return 2*(float64(high)*(1<<26)+float64(low))/(1<<53) - 1
	}
	var normals []float64
	for len(normals) < n {
		a, b := uniform(), uniform()
		if radius := a*a + b*b; radius < 1 {
			scale := math.Sqrt(-2 * math.Log(radius) / radius)
			normals = append(normals, scale*b, scale*a)
		}
	}
	return normals[:n]
}

func normals(seed uint64, n int) []float64 {
	x := make([]float64, n)
	for t := range x {
		x[t] = random.New(seed).Normal(t)
	}
	return x
}

func autoregress(rho float64, x []float64) []float64 {
	for t := 1; t < len(x); t++ {
		x[t] += rho * x[t-1]
	}
	return x
}

// The lengths are those that the Python package arch publishes for this series.
func TestBlockLengthMatchesArch(t *testing.T) {
	x := autoregress(0.3, numpyNormals(10_100))[100:]
	for method, want := range map[Method]float64{Stationary: 13.635665, Restart: 13.635665, Circular: 15.60894, Moving: 15.60894} {
		if got := optimalLength(x, method); math.Abs(got-want) > 1e-6 {
			t.Errorf("%s: got %v, want %v", method, got, want)
		}
	}
}

func TestBlockLengthApproachesThatOfThePopulation(t *testing.T) {
	const n = 200_000
	for _, rho := range []float64{0.7, -0.4} {
		want := math.Pow(math.Abs(2*rho/(1-rho*rho)), 2.0/3) * math.Cbrt(n)
		if got := optimalLength(autoregress(rho, normals(1, n)), Stationary); math.Abs(got/want-1) > 0.1 {
			t.Errorf("rho %v: got %v, want about %v", rho, got, want)
		}
	}
}

func TestAutomaticLengthIsTheLongestOfAnySeries(t *testing.T) {
	series := map[string][]float64{"slow": autoregress(0.9, normals(1, 200)), "fast": normals(2, 200)}
	for _, method := range []Method{Stationary, Moving} {
		r := run(t, Config{Method: method, Draws: 10}, series, "mean(fast)", "mean(slow)")
		want := optimalLength(series["slow"], method)
		if method == Moving {
			want = math.Round(want)
		}
		if r.BlockLength != want || r.Automatic["fast"] >= want {
			t.Errorf("%s: got %v from %v", method, r.BlockLength, r.Automatic)
		}
	}
}
