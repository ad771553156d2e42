package bands

import (
	"fmt"

	"github.com/sovsmm/sovsmm/results"
	"github.com/sovsmm/sovsmm/spec"
)

// Summary says where bands came from, and warns of the failures among the points that were tried.
func Summary(u spec.Uncertainty, tried int, failures []error) (*results.Bands, []results.Warning) {
	summary := &results.Bands{Method: string(u.Method), Level: u.Level, Points: tried, Failed: len(failures)}
	if len(failures) == 0 {
		return summary, nil
	}
	return summary, []results.Warning{{Code: "band_failures", Message: fmt.Sprintf(
		"The model failed at %d of the %d points behind the bands, which may therefore be too narrow. The first: %v", len(failures), tried, failures[0])}}
}
