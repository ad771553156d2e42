package spec_test

import (
	"fmt"
	"log"

	_ "github.com/sovsmm/sovsmm/model/families"
	"github.com/sovsmm/sovsmm/spec"
)

// A preset is changed as on the command line, and a mistake is refused with its place.
func Example() {
	s, err := spec.Load("argentina", []string{"commitment=0", "estimate.commitment="})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range s.Free() {
		fmt.Printf("%s starts at %v in [%v, %v]\n", p.Name, p.Value, p.Low, p.High)
	}
	fmt.Println(s.TargetNames()[:2])

	_, err = s.With("beta=1.5")
	fmt.Println(err)
	// Output:
	// beta starts at 0.9756 in [0.9, 0.99]
	// default_output starts at 0.8508 in [0.7, 1]
	// [mean(spread) mean(debt)]
	// --set beta=1.5: parameters.beta: 1.5 is outside the valid range (0, 1)
}
