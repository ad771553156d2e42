package kernel

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func uniforms(label, n int, low, high float64) []float64 {
	draws, x := random.New(7).Split(label), make([]float64, n)
	for i := range x {
		x[i] = low + (high-low)*draws.Uniform(i)
	}
	return x
}

// sameOnEachPath returns what compute gives in Go, after checking that the other paths agree to the bit.
func sameOnEachPath(t *testing.T, compute func() []float64) []float64 {
	t.Helper()
	var twin []float64
	OnEachPath(func(path Path) {
		got := compute()
		if path == Go {
			twin = got
		}
		for i := range got {
			if math.Float64bits(got[i]) != math.Float64bits(twin[i]) {
				t.Fatalf("%v gives %v at %d, and Go gives %v", path, got[i], i, twin[i])
			}
		}
	})
	return twin
}

func TestMatMulAgreesWithGonum(t *testing.T) {
	for _, m := range []int{1, 3, 4, 7, 11, 21} {
		for _, n := range []int{1, 4, 7, 8, 13, 24, 25, 201} {
			k := m + n%5
			a, b := uniforms(m, m*k, -1, 1), uniforms(100+n, k*n, -1, 1)
			got := sameOnEachPath(t, func() []float64 {
				dst := uniforms(0, m*n+1, 5, 6)
				MatMul(dst, a, b, m, k, n)
				return dst
			})
			var want mat.Dense
			want.Mul(mat.NewDense(m, k, a), mat.NewDense(k, n, b))
			if !mat.EqualApprox(mat.NewDense(m, n, got[:m*n]), &want, 1e-13) || got[m*n] < 5 {
				t.Errorf("wrong product of %dx%d and %dx%d", m, k, k, n)
			}
		}
	}
}

func TestElementaryFunctionsAgreeWithTheStandardLibrary(t *testing.T) {
	wide := uniforms(1, 5001, -700, 700)
	positive := uniforms(2, 5003, 0.2, 3)
	for _, x := range wide {
		positive = append(positive, math.Exp(x))
	}
	for name, c := range map[string]struct {
		vector func(dst, x []float64)
		want   func(float64) float64
		x      []float64
		ulps   float64
	}{
		"exp": {Exp, math.Exp, wide, 2},
		"log": {Log, math.Log, positive, 3},
		"pow": {func(dst, x []float64) { Pow(dst, x, -1.5) }, func(x float64) float64 { return math.Pow(x, -1.5) }, positive[:5003], 8},
	} {
		got := sameOnEachPath(t, func() []float64 {
			dst := slices.Clone(c.x)
			c.vector(dst, dst)
			return dst
		})
		for i, x := range c.x {
			if want := c.want(x); !(math.Abs(got[i]-want) <= c.ulps*0x1p-52*math.Abs(want)) {
				t.Fatalf("%s(%v) = %v, want %v", name, x, got[i], want)
			}
		}
	}
	if ExpOf(-710) != 0 || ExpOf(math.Inf(-1)) != 0 || ExpOf(0) != 1 || LogOf(1) != 0 {
		t.Error("an exact case is wrong")
	}
}

func TestChooserAgreesWithAFullSearch(t *testing.T) {
	payoffs := []Payoff{{-1, -1, 0}, {1, 0, 0}, {0.2, 0, -1}, {2, 0.5, 0}, {-0.5, -2, -1}}
	for _, states := range []int{1, 3, 8, 9, 64, 65, 201, 520} {
		cash, revenue := uniforms(states, states, -3.2, 1), uniforms(1, 150, 0, 3)
		continuation := uniforms(2, 150, -6, 0)
		slices.Sort(revenue)
		for _, x := range [][]float64{cash, continuation} {
			slices.Sort(x)
			slices.Reverse(x)
		}
		var chooser Chooser
		chooser.SetCash(cash)
		for _, payoff := range payoffs {
			got := sameOnEachPath(t, func() []float64 {
				value, choice := make([]float64, Padded(states)), make([]int, Padded(states))
				chooser.Choose(value, choice, payoff, revenue, continuation)
				for _, j := range choice {
					value = append(value, float64(j))
				}
				return value
			})
			for i := range cash {
				best, chosen := math.Inf(-1), len(revenue)-1
				for j := range revenue {
					if total := payoff.Of(cash[i]+revenue[j]) + continuation[j]; total > best {
						best, chosen = total, j
					}
				}
				if got[i] != best || int(got[Padded(states)+i]) != chosen {
					t.Fatalf("%v, state %d of %d: got %v by choice %v, want %v by %d", payoff, i, states, got[i], got[Padded(states)+i], best, chosen)
				}
			}
		}
	}
}

func TestBorrowAgreesWithAFullSearch(t *testing.T) {
	for _, states := range []int{3, 9, 65, 350} {
		debt, price, future := uniforms(states, states, 0, 2), uniforms(1, states, 0, 1.3), uniforms(2, states, -3, 0)
		for _, x := range [][]float64{debt, price, future} {
			slices.Sort(x)
		}
		slices.Reverse(price)
		slices.Reverse(future)
		var cash, carried []float64
		for _, owed := range debt {
			cash, carried = append(cash, 1-0.3*owed), append(carried, 0.8*owed)
		}
		var chooser Chooser
		chooser.SetOwed(cash, carried)
		for _, payoff := range []Payoff{CRRA(2), CRRA(1), CRRA(3.5)} {
			got := sameOnEachPath(t, func() []float64 {
				value := make([]float64, Padded(states))
				chooser.Borrow(value, make([]int, len(value)), payoff, debt, price, future)
				return value
			})
			for i := range debt {
				best := math.Inf(-1)
				for j := range debt {
					best = max(best, payoff.Of(math.FMA(price[j], debt[j]-carried[i], cash[i]))+future[j])
				}
				if got[i] != best {
					t.Fatalf("%v, state %d of %d: got %v, want %v", payoff, i, states, got[i], best)
				}
			}
		}
	}
}

func BenchmarkMatMul(b *testing.B) {
	const m, n = 21, 208
	dst, left, right := make([]float64, m*n), uniforms(1, m*m, 0, 1), uniforms(2, m*n, 0, 1)
	OnEachPath(func(path Path) {
		b.Run(path.String(), func(b *testing.B) {
			for b.Loop() {
				MatMul(dst, left, right, m, m, n)
			}
			b.ReportMetric(2*m*m*n*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	})
}

// BenchmarkChoose has the Argentine grid, and a policy that rises by one choice in each state.
func BenchmarkChoose(b *testing.B) {
	const states = 201
	cash, revenue, continuation := make([]float64, states), make([]float64, states), make([]float64, states)
	for i := range states {
		debt := 3 * float64(i) / states
		cash[i], revenue[i], continuation[i] = 1-debt, debt, -debt
	}
	var chooser Chooser
	chooser.SetCash(cash)
	value, choice := make([]float64, Padded(states)), make([]int, Padded(states))
	OnEachPath(func(path Path) {
		b.Run(path.String(), func(b *testing.B) {
			for b.Loop() {
				chooser.Choose(value, choice, Payoff{Scale: -1, Power: -1}, revenue, continuation)
			}
			divisions, bounds := 0, chooser.whole[:]
			for _, l := range slices.Backward(chooser.levels) {
				for k := range len(l.cash) / block {
					divisions += block * (max(bounds[k+1]-bounds[k], 0) + 1)
				}
				bounds = l.choice
			}
			b.ReportMetric(float64(divisions)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gdivisions/s")
		})
	})
}

func TestOptionIsExercisedOnlyForAGainOnADebt(t *testing.T) {
	const n = 67
	repay, refuse, face := uniforms(1, n, -2, 0), uniforms(2, n, -2, 0), uniforms(3, n, -1, 3)
	refuse[0], face[0], refuse[1], face[1] = repay[0], 1, 1, 0
	got := sameOnEachPath(t, func() []float64 {
		both := make([]float64, 2*n)
		Option{Commitment: 0.75, Recovery: 0.5}.Exercise(both, both[n:], repay, refuse, face)
		return both
	})
	for i := range n {
		value, paid := repay[i], face[i]
		if face[i] > 0 && refuse[i] > repay[i] {
			value, paid = 0.75*repay[i]+0.25*refuse[i], face[i]/2
		}
		if math.Abs(got[i]-value) > 1e-15 || got[n+i] != paid {
			t.Errorf("state %d: got %v and %v, want %v and %v", i, got[i], got[n+i], value, paid)
		}
	}
}
