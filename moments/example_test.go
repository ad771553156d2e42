package moments_test

import (
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/moments"
)

func Example() {
	series := map[string][]float64{
		"output": {2, 1, -1, -3, -1, 2},
		"spread": {3, 4, 6, 11, 7, 2},
	}
	for _, text := range []string{"mean(spread)", "mean(spread | output < 0)", "slope(spread, output)", "sd(diff(output))"} {
		value, err := moments.Of(text, series)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s = %.2f\n", moments.Name(text), value)
	}
	// Output:
	// mean(spread) = 5.50
	// mean(spread|output<0) = 8.00
	// slope(spread,output) = -1.60
	// sd(diff(output)) = 2.35
}

func ExampleCalculator() {
	calculator, err := moments.NewCalculator([]string{"median(debt)", "max(debt) - min(debt)"}, []string{"debt"})
	if err != nil {
		log.Fatal(err)
	}
	values := make([]float64, 2)
	for _, debt := range [][]float64{{30, 50, 40}, {80, 60, 90, 70}} {
		calculator.Of(moments.Columns{debt}, values)
		fmt.Println(values)
	}
	// Output:
	// [40 20]
	// [75 30]
}
