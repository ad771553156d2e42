// Ownmodel estimates an AR(1) with the packages bootstrap and estimation alone: no spec, and no workers.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/estimation"
)

// model returns the variance and the first two autocorrelations, for each pair of rho and innovation sd.
func model(points [][]float64) ([][]float64, error) {
	moments := make([][]float64, len(points))
	for k, p := range points {
		rho, sd := p[0], p[1]
		moments[k] = []float64{sd * sd / (1 - rho*rho), rho, rho * rho}
	}
	return moments, nil
}

func main() {
	x, draws := make([]float64, 4000), rand.New(rand.NewPCG(1, 2))
	for t := 1; t < len(x); t++ {
		x[t] = 0.6*x[t-1] + 2*draws.NormFloat64()
	}
	resampling := bootstrap.DefaultConfig()
	resampling.Draws = 1000
	data := must(bootstrap.Run(resampling, map[string][]float64{"x": x}, []string{"var(x)", "autocorr(x)", "autocorr(x,2)"}))

	config, box := estimation.DefaultConfig(), estimation.Box{Low: []float64{0, 0.1}, High: []float64{0.95, 5}}
	targets := estimation.Targets{Names: data.Moments, Values: data.Values, Covariance: data.Covariance}
	objective := estimation.Objective{Targets: targets.Values, Weights: must(estimation.NewWeights(config.Weighting, targets))}
	best := must(estimation.Minimise(config.Search, box, objective, []float64{0.2, 1}, model)).Minima[0]

	// The model has no simulation noise, so it ignores the seeds.
	seeded := func(points [][]float64, _ []uint64) ([][]float64, error) { return model(points) }
	design := must(estimation.NewJacobianDesign(box, best.At, targets, 0.3, 40, 1, seeded))
	linear := must(estimation.Linearise(must(design.Jacobian(0.3, 40)), objective.Weights, targets))
	for i, name := range []string{"rho", "sd"} {
		fmt.Printf("%s %.4f %.4f\n", name, best.At[i], math.Sqrt(linear.Covariance.At(i, i)))
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
