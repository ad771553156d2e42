package results

// A Counterfactual is an economy before and after a change. A number that could not be computed is null.
type Counterfactual struct {
	Version int    `json:"version"`
	Title   string `json:"title"`
	Model   string `json:"model"`
	// Changes are each KEY=VALUE.
	Changes []string `json:"changes"`
	// Order lists the keys of Moments.
	Order   []string           `json:"order"`
	Moments map[string]*Effect `json:"moments"`
	// WelfareGain is in percent of consumption, on impact: both economies start from the same state.
	WelfareGain         *float64    `json:"welfare_gain"`
	WelfareGainInterval *[2]float64 `json:"welfare_gain_interval"`
	// LongRunWelfareGain compares their stationary distributions, and so leaves out the transition.
	LongRunWelfareGain         *float64    `json:"long_run_welfare_gain"`
	LongRunWelfareGainInterval *[2]float64 `json:"long_run_welfare_gain_interval"`
	// Bands is nil if the parameters came with no uncertainty.
	Bands    *Bands    `json:"bands"`
	Warnings []Warning `json:"warnings"`
}

// An Effect is one moment's.
type Effect struct {
	Baseline   *float64 `json:"baseline"`
	Changed    *float64 `json:"changed"`
	Difference *float64 `json:"difference"`
	// Interval is the band of Difference.
	Interval *[2]float64 `json:"interval"`
}

// Bands says where a result's intervals came from.
type Bands struct {
	// Method is "confidence_set" or "draws".
	Method string  `json:"method"`
	Level  float64 `json:"level"`
	// Points were evaluated, and at Failed of them the model failed.
	Points int `json:"points"`
	Failed int `json:"failed"`
}
