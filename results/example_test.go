package results_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/sovsmm/sovsmm/results"
)

// A run's result.json is an Estimate.
func ExampleEstimate() {
	text := `{"version": 1, "order": {"parameters": ["beta"]}, "inference": {"interval": "inversion"},
		"parameters": {"beta": {"estimate": 0.97, "intervals": {"inversion": {"low": 0.9, "high": 0.98}}}}}`
	var r results.Estimate
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		log.Fatal(err)
	}
	for _, name := range r.Order.Parameters {
		fmt.Println(name, r.Parameters[name].Estimate, r.Parameters[name].Intervals[r.Inference.Interval])
	}
	// Output: beta 0.97 {0.9 0.98}
}
