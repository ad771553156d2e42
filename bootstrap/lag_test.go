package bootstrap_test

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// A random walk jumps where two blocks meet, and its differences must not.
func TestDifferencesAreThoseOfTheData(t *testing.T) {
	const periods = 400
	walk := make([]float64, periods)
	for i := 1; i < periods; i++ {
		walk[i] = walk[i-1] + random.New(1).Normal(i)
	}
	config := bootstrap.DefaultConfig()
	config.BlockLength, config.Draws = 2, 1000
	got, err := bootstrap.Run(config, map[string][]float64{"x": walk}, []string{"mean(diff(x))", "sd(lead(x) - x)"})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{1 / math.Sqrt(periods), 1 / math.Sqrt(2*periods)} {
		if math.Abs(got.StdErrors[i]/want-1) > 0.15 {
			t.Errorf("%s has a standard error of %.4f, want %.4f", got.Moments[i], got.StdErrors[i], want)
		}
	}
}
