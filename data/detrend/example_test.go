package detrend_test

import (
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/data/detrend"
)

func ExampleDetrender() {
	x := []float64{1, 1, 2, 4} // the line 0.5, 1.5, 2.5, 3.5 and a cycle
	d := detrend.Detrender{Filter: detrend.Filter{Method: detrend.Linear}}
	if err := d.Apply(x); err != nil {
		log.Fatal(err)
	}
	fmt.Println(x)
	// Output: [0.5 -0.5 -0.5 0.5]
}
