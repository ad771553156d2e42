package estimation

import (
	"cmp"

	"github.com/sovsmm/sovsmm/estimation/internal/anneal"
	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// SearchConfig is the [search] table.
type SearchConfig struct {
	Seed uint64 `toml:"seed"`
	// Evaluations is the most that the search takes. If it is nil, see Cap.
	Evaluations *int `toml:"evaluations,omitempty"`
	// Extensions are the evaluations of further rounds, which are spent in full and leave the earlier
	// ones as they were.
	Extensions []int `toml:"extensions"`
	// Chains is the number of starts under way at once. If it is zero, see ChainCount.
	Chains int `toml:"chains"`
	// Repeats is the fewest independent starts that must reach the best minimum for the search to stop
	// before its cap. With zero it never does.
	Repeats int `toml:"repeats"`
	// Temperature is the relative rise in the loss that is typically accepted as an annealing begins.
	Temperature float64 `toml:"temperature"`
	// Polish is the share of each annealing that accepts only improvements.
	Polish float64 `toml:"polish"`
	// MinWindowShare rules out parameters at which the windows before a default that are kept make up
	// less of the simulated periods. Where they are few, noise alone can make the loss low.
	MinWindowShare float64 `toml:"min_window_share"`
}

func defaultSearch() SearchConfig {
	return SearchConfig{Seed: 1, Repeats: 3, Temperature: 0.2, Polish: 0.2}
}

const (
	maxEvaluations = 100_000_000
	maxChains      = 4096

	// defaultSteps is how many batches the default cap allows: some eighty descents.
	defaultSteps = 1000
	// defaultWidth is the number of evaluations at a time. More would use a cluster better, and waste more
	// on a loss that a few starts settle.
	defaultWidth = 36
	// fewestSteps is what a cap must leave each chain: a descent, and an annealing or another descent.
	fewestSteps = 25
)

// Cap returns the most evaluations before any extension. By default it grows with the parameters.
func (c SearchConfig) Cap(parameters int) int {
	if c.Evaluations != nil {
		return *c.Evaluations
	}
	return defaultSteps * anneal.BatchSize(parameters)
}

// Budget returns the most evaluations of all rounds.
func (c SearchConfig) Budget(parameters int) int {
	budget := c.Cap(parameters)
	for _, more := range c.Extensions {
		budget += more
	}
	return budget
}

// ChainCount returns Chains, or by default enough for about 36 evaluations at a time, if the cap allows.
func (c SearchConfig) ChainCount(parameters int) int {
	if c.Chains > 0 {
		return c.Chains
	}
	batch := anneal.BatchSize(parameters)
	return max(1, min((defaultWidth+batch-1)/batch, c.Cap(parameters)/(fewestSteps*batch)))
}

// Width returns the number of points that the search evaluates at a time.
func (c SearchConfig) Width(parameters int) int {
	return c.ChainCount(parameters) * anneal.BatchSize(parameters)
}

// Filling returns the config with enough chains to keep so many slots busy, and a cap that gives them time.
func (c SearchConfig) Filling(slots, parameters int) SearchConfig {
	const queued = 3 // evaluations for each slot, so that one is ready while a chain waits for its slowest
	batch := anneal.BatchSize(parameters)
	c.Chains = min((queued*slots+batch-1)/batch, maxChains)
	c.Evaluations = new(max(c.Cap(parameters), 2*fewestSteps*c.Width(parameters)))
	return c
}

// stagger returns the number of steps after which the default chains double, from one. The descent from
// the user's own values is the likeliest to succeed, and once it has, the others can be cut short. With few
// parameters the whole search is too brief to wait for it.
func (c SearchConfig) stagger(parameters int) int {
	const few, descent = 3, 10 // parameters, and the steps of a typical descent
	if c.Chains > 0 {
		return 0
	}
	return min(2*max(0, parameters-few), descent)
}

func (c SearchConfig) validate() error {
	for _, budget := range c.Extensions {
		if err := setting.Between("search.extensions", budget, 1, maxEvaluations); err != nil {
			return err
		}
	}
	return cmp.Or(
		setting.Between("search.evaluations", c.Cap(0), 0, maxEvaluations),
		setting.Between("search.chains", c.Chains, 0, maxChains),
		setting.Between("search.repeats", c.Repeats, 0, maxEvaluations),
		setting.Between("search.temperature", c.Temperature, anneal.FinalTemperature, 10),
		setting.Between("search.min_window_share", c.MinWindowShare, 0, 1),
		setting.Between("search.polish", c.Polish, 0, 1),
	)
}
