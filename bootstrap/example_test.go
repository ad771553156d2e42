package bootstrap_test

import (
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/bootstrap"
)

// Blocks keep a persistent series' runs together, so they give a larger standard error than single periods do.
func ExampleRun() {
	series := map[string][]float64{"spread": {3, 3.5, 4, 4.2, 5, 6.5, 8, 9, 8.5, 7, 6, 5.5, 5, 4, 3.8, 3.2}}
	for _, length := range []float64{1, 4} {
		config := bootstrap.DefaultConfig()
		config.Method, config.BlockLength = bootstrap.Circular, length
		r, err := bootstrap.Run(config, series, []string{"mean(spread)", "sd(spread)"})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("blocks of %v: mean %.2f, standard error %.1f\n", length, r.Values[0], r.StdErrors[0])
	}
	// Output:
	// blocks of 1: mean 5.39, standard error 0.5
	// blocks of 4: mean 5.39, standard error 0.8
}
