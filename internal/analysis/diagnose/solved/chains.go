package solved

import (
	"context"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model"
)

// How far a chain may be from its process: in the standard deviation, and in the rate 1 - rho at which it
// returns to its mean. Each is a share of the process's own.
const (
	sdTolerance        = 0.05
	reversionTolerance = 0.10
)

func (e Economy) coarseChains(ctx context.Context) ([]model.Warning, error) {
	lister, ok := e.Model.(model.ChainLister)
	if !ok {
		return e.simulatedIncome(ctx)
	}
	var warnings []model.Warning
	for _, chain := range lister.Chains(e.parameters()) {
		warnings = append(warnings, compareChain(chain, 0, "Use "+Flags(chain.Finer)+".")...)
	}
	return warnings, nil
}

// compareChain widens both tolerances by the given share.
func compareChain(c model.Chain, slack float64, remedy string) []model.Warning {
	sd, reversion := c.SD/c.ProcessSD-1, (1-c.Rho)/(1-c.ProcessRho)-1
	if math.Abs(sd) <= sdTolerance+slack && math.Abs(reversion) <= reversionTolerance+2*slack {
		return nil
	}
	if 1-c.Rho < 1e-6 {
		return Warn(CoarseChain, "On its chain %s never moves, and the process has a standard deviation of %.2f%%. %s",
			c.Name, 100*c.ProcessSD, remedy)
	}
	return Warn(CoarseChain, "On its chain %s has a standard deviation of %.2f%% and an autocorrelation of %.4f, and the process "+
		"has %.2f%% and %.4f. The moments are those of another economy. %s",
		c.Name, 100*c.SD, c.Rho, 100*c.ProcessSD, c.ProcessRho, remedy)
}

// simulatedIncome measures the chain of a model that does not describe it.
func (e Economy) simulatedIncome(ctx context.Context) ([]model.Warning, error) {
	parameters := e.parameters()
	rho, hasRho := parameters["rho"]
	innovation := parameters["innovation_sd"]
	if !hasRho || math.Abs(rho) >= 1 || innovation <= 0 || !slices.Contains(e.seriesNames(), "income") {
		return nil, nil
	}
	result, err := e.sample(ctx, e.wholePaths(), []string{"overall(income^2)-overall(income)^2", "overall(diff(income)^2)"})
	if err != nil || math.IsNaN(result.Moments[0]+result.Moments[1]) {
		return nil, err
	}
	n, unexplained := float64(e.Rule.Paths*e.Rule.Periods), 1-float64(rho*rho)
	chain := model.Chain{Name: "log income", Rho: 1, ProcessSD: innovation / math.Sqrt(unexplained), ProcessRho: rho}
	if variance, changes := result.Moments[0], result.Moments[1]; variance > 0 && changes > 0 {
		chain.SD, chain.Rho = math.Sqrt(variance)/100, 1-changes/(variance+variance)
	}
	// Four standard errors of a simulated standard deviation.
	noise := 4 * math.Sqrt((2-unexplained)/(2*n*unexplained))
	return compareChain(chain, float64(noise), "Give the chain more states, or use Rouwenhorst's method. "+
		"The series income must be 100 times the logarithm."), nil
}
