package portable

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/cpu"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

type function = func(float64) float64

func withExponent(pow func(x, y float64) float64, y float64) function {
	return func(x float64) float64 { return pow(x, y) }
}

func withBase(pow func(x, y float64) float64, x float64) function {
	return func(y float64) float64 { return pow(x, y) }
}

// functions pairs each with the library's, on a range. Those that are kept have its very bits on amd64.
var functions = []struct {
	name         string
	ours, theirs function
	low, high    float64
	kept         bool
}{
	{"Exp", Exp, math.Exp, -700, 700, true},
	{"Log", Log, math.Log, 0, 1e6, true},
	{"Pow(x,-2)", withExponent(Pow, -2), withExponent(math.Pow, -2), -50, 50, true},
	{"Pow(x,-1.5)", withExponent(Pow, -1.5), withExponent(math.Pow, -1.5), 0, 50, true},
	{"Pow(0.3,y)", withBase(Pow, 0.3), withBase(math.Pow, 0.3), -4, 4, true},
	{"Erfc", Erfc, math.Erfc, -8, 26, true},
	{"NormalQuantile", NormalQuantile, mathext.NormalQuantile, 0, 1, true},
	{"Log10", Log10, math.Log10, 0, 1e6, true},
	{"Expm1", Expm1, math.Expm1, -50, 50, false},
	{"Sinh", Sinh, math.Sinh, -50, 50, false},
	{"Tanh", Tanh, math.Tanh, -50, 50, false},
	{"Cbrt", Cbrt, math.Cbrt, -1e9, 1e9, false},
	{"Log1p", Log1p, math.Log1p, -1, 50, false},
	{"Log2", Log2, func(x float64) float64 { return math.Log(x) / math.Ln2 }, 0, 1e6, false},
	{"Asinh", Asinh, math.Asinh, -1e9, 1e9, false},
	{"Atanh", Atanh, math.Atanh, -1, 1, false},
	{"Cos", Cos, math.Cos, -1000, 1000, false},
	{"Sin", Sin, math.Sin, -1000, 1000, false},
	{"Atan", Atan, math.Atan, -100, 100, false},
	{"Acos", Acos, func(x float64) float64 { return math.Atan2(math.Sqrt((1-x)*(1+x)), x) }, -1, 1, false},
	{"Hypot", withBase(Hypot, 3), withBase(math.Hypot, 3), -100, 100, false},
}

// arguments are spread over the range, and half of them over its orders of magnitude.
func arguments(low, high float64) []float64 {
	draws := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 20000)
	for i := range x {
		x[i] = math.Ldexp(low+float64((high-low)*draws.Float64()), -i%2*draws.IntN(60))
	}
	return x
}

func TestFunctionsAgreeWithTheLibraries(t *testing.T) {
	unfused := runtime.GOARCH == "amd64" && cpu.X86.HasFMA && !fuses(1+0x1p-30)
	for _, f := range functions {
		ulps := uint(4)
		if f.kept && unfused {
			ulps = 0
		} else if !unfused {
			ulps = 16 // the library's own error, which Pow multiplies
		}
		for _, x := range arguments(f.low, f.high) {
			if got, want := f.ours(x), f.theirs(x); !scalar.EqualWithinULP(got, want, ulps) {
				t.Errorf("%s at %v is %v, want %v", f.name, x, got, want)
				break
			}
		}
	}
}

//go:noinline
func fuses(x float64) bool { return x*x-(1+0x1p-29) != 0 }

func same(got, want float64) bool {
	return math.IsNaN(got) && math.IsNaN(want) || math.Signbit(got) == math.Signbit(want) && scalar.EqualWithinAbsOrRel(got, want, 1e-320, 1e-12)
}

func TestSpecialCases(t *testing.T) {
	special := []float64{math.NaN(), 0, 0.5, 1, 2, 3, 709, 740, 800, 1e-300, math.Inf(1)}
	for _, x := range special {
		special = append(special, -x)
	}
	for _, x := range special {
		for _, f := range functions {
			if f.name == "NormalQuantile" && (x < 0 || x > 1) {
				if !math.IsNaN(f.ours(x)) {
					t.Errorf("%s at %v is a number", f.name, x)
				}
			} else if got, want := f.ours(x), f.theirs(x); !same(got, want) && (got != 0 || want != 0) {
				t.Errorf("%s at %v is %v, want %v", f.name, x, got, want)
			}
		}
		for _, y := range special {
			if got, want := Pow(x, y), math.Pow(x, y); !same(got, want) {
				t.Errorf("Pow(%v, %v) is %v, want %v", x, y, got, want)
			}
		}
	}
	if got := Log(0x1p-1070); !same(got, -1070*math.Ln2) {
		t.Errorf("the logarithm of a subnormal number is %v", got)
	}
}

// Saved runs rely on these bits, and `make arm64-test` runs this test too.
func TestTheBitsAreTheSameEverywhere(t *testing.T) {
	digest := sha256.New()
	for _, f := range functions {
		for _, x := range arguments(f.low, f.high) {
			fmt.Fprintf(digest, "%x", f.ours(x))
		}
	}
	x := arguments(-1, 1)
	y := slices.Clone(x[1:])
	AddScaled(y, 0.3, x[:len(y)])
	fmt.Fprintf(digest, "%x %x", Span(make([]float64, 30), 0.1, 0.7),
		[]float64{Dot(x[:len(y)], y), StdDev(y), Norm(y, 2), ChiSquareQuantile(0.95, 5), NormalCDF(0.3), NormalDensity(0.3)})
	if got, want := fmt.Sprintf("%x", digest.Sum(nil)[:8]), "4813a1fb40eb80d5"; got != want {
		t.Errorf("the digest is %s, want %s", got, want)
	}
}

func TestDistributions(t *testing.T) {
	near := func(name string, got, want float64) {
		t.Helper()
		if !scalar.EqualWithinAbsOrRel(got, want, 1e-300, 1e-10) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	for _, freedom := range []int{1, 2, 3, 8, 51, 2000} {
		gonum := distuv.ChiSquared{K: float64(freedom)}
		for _, x := range []float64{0, 1e-6, 0.5, 3.84, 60, 1900} {
			near(fmt.Sprint("survival ", freedom, x), ChiSquareSurvival(x, freedom), gonum.Survival(x))
		}
		for _, p := range []float64{0.05, 0.5, 0.95} {
			near(fmt.Sprint("quantile ", freedom, p), ChiSquareQuantile(p, freedom), gonum.Quantile(p))
		}
	}
	near("NormalCDF", NormalCDF(-1.3), distuv.UnitNormal.CDF(-1.3))
	near("NormalDensity", NormalDensity(-1.3), distuv.UnitNormal.Prob(-1.3))
}

func TestVectors(t *testing.T) {
	all := arguments(-1, 3)
	for n := 2; n < 40; n++ {
		x, y := all[n:2*n], all[100:100+n]
		sum := slices.Clone(y)
		AddScaled(sum, 0.3, x)
		if Dot(x, y) != dot(x, y) || !slices.Equal(sum, AddScaledTo(make([]float64, n), y, 0.3, x)) {
			t.Errorf("%d elements: the assembly differs from its twin", n)
		}
		got := append(Span(make([]float64, n), 1, 2), Dot(x, y), Mean(x), StdDev(x), Norm(x, 1), Norm(x, 2), Distance(x, y, math.Inf(1)))
		want := append(floats.Span(make([]float64, n), 1, 2), floats.Dot(x, y), stat.Mean(x, nil), stat.StdDev(x, nil),
			floats.Norm(x, 1), floats.Norm(x, 2), floats.Distance(x, y, math.Inf(1)))
		if !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("%d elements: got %v, want %v", n, got, want)
		}
	}
}

func BenchmarkAgainstTheLibraries(b *testing.B) {
	for _, f := range functions {
		x := arguments(f.low, f.high)[:1024]
		for i := 1; i < len(x); i += 2 {
			x[i] = x[i-1] / 2
		}
		for name, g := range map[string]function{"portable": f.ours, "library": f.theirs} {
			b.Run(f.name+"/"+name, func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					g(x[i%1024])
				}
			})
		}
	}
}
