package neighbours

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/matrix"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

type law func(random.Stream) []float64

func (l law) cloud(seed, n int) *Cloud {
	draws := make([][]float64, n)
	for k := range draws {
		draws[k] = l(random.New(uint64(seed)).Split(k))
	}
	c, _ := New(draws)
	return c
}

// rejections tests draws of one law against clouds of another, and returns the share rejected at 5%.
func rejections(t *testing.T, model, data law, n int) float64 {
	t.Helper()
	const clouds, each = 40, 40
	rejected := 0
	for seed := range clouds {
		c := model.cloud(seed, n)
		for k := range each {
			p, residual := c.Test(data(random.New(uint64(1000+seed)).Split(k)), 0.95)
			if length := matrix.Dot(residual, residual); (p <= 0.05+1e-12) != (length > 1) && math.Abs(length-1) > 1e-9 {
				t.Fatalf("the p-value is %v, and the residual's squared length %v", p, length)
			}
			if p <= 0.05+1e-12 {
				rejected++
			}
		}
	}
	return float64(rejected) / (clouds * each)
}

// normal has correlated entries on very different scales, and moves the first by shift standard deviations
// of what the others leave of it.
func normal(shift float64) law {
	return func(s random.Stream) []float64 {
		common := s.Normal(0)
		return []float64{100 + 7*(3*common+s.Normal(1)+shift), 1e-3 * common, s.Normal(2), s.Normal(3)}
	}
}

// mixture has modes 8 standard deviations apart, and a share of draws in the upper one.
func mixture(upper float64) law {
	return func(s random.Stream) []float64 {
		if s.Uniform(9) < upper {
			return normal(8)(s)
		}
		return normal(0)(s)
	}
}

func TestSizeHoldsWhateverTheDistribution(t *testing.T) {
	for name, c := range map[string]struct {
		law
		draws int
	}{
		"normal":    {normal(0), 400},
		"few draws": {normal(0), FewestDraws(0.95)},
		"two modes": {mixture(0.3), 1000},
		"Cauchy": {func(s random.Stream) []float64 {
			return []float64{s.Normal(0) / s.Normal(1), s.Normal(2) / s.Normal(1)}
		}, 400},
		"a count and a constant": {func(s random.Stream) []float64 {
			return []float64{math.Floor(s.Normal(0) * s.Normal(0)), s.Normal(1), 3}
		}, 400},
		"thirty entries": {func(s random.Stream) []float64 {
			x := make([]float64, 30)
			for j := range x {
				x[j] = s.Normal(j)
			}
			return x
		}, 200},
	} {
		if size := rejections(t, c.law, c.law, c.draws); size < 0.025 || size > 0.07 {
			t.Errorf("%s: the 5%% test rejects %.3f", name, size)
		}
	}
}

// Halfway between the modes is near the mixture's mean, where a J test would reject nothing.
func TestAGapBetweenModesIsSeen(t *testing.T) {
	between := func(s random.Stream) []float64 {
		x := normal(4)(s)
		x[0] -= 7 * s.Normal(1)
		return x
	}
	power := rejections(t, mixture(0.3), between, 1000)
	if t.Logf("rejected %.3f", power); power < 0.9 {
		t.Error("that is under 90%")
	}
}

// A chi-square test with four degrees of freedom rejects a shift of four standard deviations 91% of the time.
func TestPowerIsNearThatOfAChiSquareTest(t *testing.T) {
	power := rejections(t, normal(0), normal(4), 1000)
	if t.Logf("rejected %.3f", power); power < 0.85 || power > 0.94 {
		t.Error("that is not near 91%")
	}
}

func TestAValueBetweenCountsIsNotRejected(t *testing.T) {
	count := func(s random.Stream) []float64 { return []float64{float64(s.Below(0, 2)), s.Normal(1)} }
	if p, _ := law(count).cloud(1, 400).Test([]float64{0.8, 0}, 0.95); p < 0.05 {
		t.Errorf("the p-value is %v", p)
	}
}

func TestDegenerateClouds(t *testing.T) {
	if law(func(random.Stream) []float64 { return []float64{1, 2} }).cloud(1, 50) != nil {
		t.Error("draws that never vary were accepted")
	}
	c := law(func(s random.Stream) []float64 { return []float64{s.Normal(0), 0} }).cloud(1, 400)
	for _, far := range []float64{0.01, 1e200} {
		if p, residual := c.Test([]float64{0, far}, 0.95); p > 0.01 || math.IsInf(matrix.Dot(residual, residual), 0) {
			t.Errorf("%v where every draw is zero: p = %v, residual %v", far, p, residual)
		}
	}
}

func BenchmarkCloud(b *testing.B) {
	for b.Loop() {
		normal(0).cloud(1, 1000)
	}
}
