package markov

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

func TestFitCoversTheTruth(t *testing.T) {
	const samples = 400
	var rhoCovered, sdCovered int
	for sample := range samples {
		draws, x := random.New(3).Split(sample), make([]float64, 300)
		for i := 1; i < len(x); i++ {
			x[i] = 0.7*x[i-1] + 0.02*draws.Normal(i)
		}
		fit, err := FitAR1(x)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(fit.Rho-0.7) < 1.96*fit.RhoError {
			rhoCovered++
		}
		if math.Abs(fit.SD-0.02) < 1.96*fit.SDError {
			sdCovered++
		}
	}
	if min(rhoCovered, sdCovered) < 0.91*samples || max(rhoCovered, sdCovered) > 0.985*samples {
		t.Errorf("95%% intervals cover %d and %d of %d", rhoCovered, sdCovered, samples)
	}
	for _, x := range [][]float64{{1, 2}, {0, 0, 0, 0}, {1, 0.5, 0.25}} {
		if fit, err := FitAR1(x); err == nil {
			t.Errorf("%v gives %+v", x, fit)
		}
	}
}
