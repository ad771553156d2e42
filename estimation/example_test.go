package estimation_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/sovsmm/sovsmm/estimation"
)

// The model's moments are a, b and a + b, and no parameters match all three targets.
func ExampleMinimise() {
	model := func(points [][]float64) ([][]float64, error) {
		var moments [][]float64
		for _, p := range points {
			moments = append(moments, []float64{p[0], p[1], p[0] + p[1]})
		}
		return moments, nil
	}
	targets := estimation.Targets{
		Names: []string{"x", "y", "z"}, Values: []float64{1, 2, 6}, Covariance: mat.NewSymDense(3, []float64{2, 1, 0, 1, 2, 0, 0, 0, 4}),
	}
	config, box := estimation.DefaultConfig(), estimation.Box{Low: []float64{-10, -10}, High: []float64{10, 10}}
	weights, err := estimation.NewWeights(config.Weighting, targets)
	if err != nil {
		log.Fatal(err)
	}
	r, err := estimation.Minimise(config.Search, box, estimation.Objective{Targets: targets.Values, Weights: weights}, []float64{0, 0}, model)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f, with a loss of %.1f\n", r.Minima[0].At, r.Minima[0].Loss)
	// Output: [1.9 2.9], with a loss of 0.9
}

// One observation of 3, with a standard error of 1, rejects the means that are over 1.96 away from it.
func ExampleInversion() {
	inversion := estimation.NewInversion(estimation.Box{Low: []float64{-10}, High: []float64{10}}, 1)
	points := inversion.Opening([]float64{3})
	for range 12 {
		for _, mean := range points {
			inversion.Add(mean, []float64{(3 - mean[0]) / 1.96})
		}
		points = inversion.Propose(12)
	}
	fmt.Printf("%.2f\n", inversion.Set().Hull(0))
	// Output: {1.04 4.96}
}
