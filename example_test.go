package sovsmm_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm"
)

// A government that is always committed never defaults, so it pays no spread.
func ExampleSimulate() {
	s, err := sovsmm.Load("argentina", "commitment=1", "grid.debt=41", "simulation.paths=2")
	if err != nil {
		log.Fatal(err)
	}
	r, err := sovsmm.Simulate(context.Background(), s, sovsmm.Options{}, "max(spread)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f defaults a century, and a spread under 0.01: %v\n", *r.Moments["default_frequency"], *r.Moments["max(spread)"] < 0.01)
	// Output: 0.0 defaults a century, and a spread under 0.01: true
}

func ExampleEstimate() {
	s, err := sovsmm.Load("argentina-converged")
	if err != nil {
		log.Fatal(err)
	}
	r, err := sovsmm.Estimate(context.Background(), s, sovsmm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range r.Order.Parameters {
		fmt.Println(name, r.Parameters[name].Estimate, r.Parameters[name].Intervals[r.Inference.Interval])
	}
}
