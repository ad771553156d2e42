package results

import "github.com/sovsmm/sovsmm/model/evaluation"

// A Simulation is the moments of a model at given parameters, as simulate prints them.
type Simulation struct {
	Converged bool                `json:"converged"`
	Failure   *evaluation.Failure `json:"failure,omitempty"`
	// Moments has nil for one that is undefined.
	Moments map[string]*float64 `json:"moments"`
	// Order lists the moments: the targets, the spec's others, and then those that were added.
	Order []string `json:"order"`
	// Targets has the value of each target that the data or the spec give.
	Targets map[string]float64 `json:"targets"`
	// Samples is the number of samples averaged. It is zero if the moments are exact.
	Samples int `json:"samples"`
	// Fallback reports that no window before a default was kept, so whole paths stood in.
	Fallback bool      `json:"fallback"`
	Warnings []Warning `json:"warnings"`
}
