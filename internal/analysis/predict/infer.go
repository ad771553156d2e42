package predict

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// A translator turns a history in the data's units into a scenario in the model's.
type translator struct {
	model.Follower
	series []model.Quantity
	// trend is the series output with no shock and no debt. It is zero if output is an endowment with a mean of one,
	// whose cycle is the shock itself.
	trend float64
	// drift is its rise in each period, if the shock is to growth.
	drift    float64
	inferred bool
}

func newTranslator(follower model.Follower, series []model.Quantity, stochasticTrend bool) (*translator, error) {
	const gridError = 10 // the nearest state can be some percent away
	tr := &translator{Follower: follower, series: series}
	if tr.index("output") < 0 {
		return nil, errors.New("predict needs a model with a series named output")
	}
	trend, _, err := tr.last(model.Scenario{LogIncome: []float64{0}}, "output")
	if err == nil && (math.IsNaN(trend) || math.IsInf(trend, 0)) {
		err = errors.New("predict needs a model whose output exists when there is no shock")
	}
	if stochasticTrend && err == nil {
		tr.drift, _, err = tr.last(model.Scenario{LogIncome: []float64{0, 0}}, "output")
		tr.drift -= trend
	}
	if tr.inferred = stochasticTrend || tr.index("capital") >= 0 || tr.index("productivity") >= 0 || math.Abs(trend) >= gridError; tr.inferred {
		tr.trend = trend
	}
	return tr, err
}

func (tr *translator) index(name string) int { return slices.Index(sampling.Names(tr.series), name) }

// last returns a series and the standing in a scenario's last period.
func (tr *translator) last(scenario model.Scenario, name string) (float64, model.Standing, error) {
	path, err := tr.Follow(scenario)
	if err != nil {
		return 0, 0, err
	}
	value, t := []float64{0}, len(scenario.LogIncome)-1
	path.Read(tr.index(name), t, value)
	return value[0], path.Standings()[t], nil
}

// scenario takes the cycle of log output, and the first debt in percent of output.
func (tr *translator) scenario(cycle []float64, debt float64, committed bool) (scenario model.Scenario, err error) {
	scenario = model.Scenario{LogIncome: slices.Clone(cycle), Debt: debt / 100 * portable.Exp(float64(tr.trend/100)+cycle[0]), Committed: committed}
	if at := tr.index(economy.DebtLevel.Name); tr.inferred && at >= 0 && tr.series[at].Unit == "money stocks" {
		scenario.Debt, err = tr.nominalDebt(cycle[0], debt)
	}
	for t := 0; tr.inferred && t < len(cycle) && err == nil; t++ {
		upToNow := scenario
		if upToNow.LogIncome = scenario.LogIncome[:t+1]; t > 0 {
			upToNow.LogIncome[t] += upToNow.LogIncome[t-1] - cycle[t-1]
		}
		err = tr.inferShock(upToNow, cycle[t]+float64(float64(t)*tr.drift/100))
	}
	return scenario, err
}

// inferShock moves a scenario's last shock, which starts as far from output as the one before, until output is as
// observed. It stops short of a shock that changes the standing, since output jumps there.
func (tr *translator) inferShock(scenario model.Scenario, cycle float64) error {
	const steps, enough = 40, 1e-8
	shock := &scenario.LogIncome[len(scenario.LogIncome)-1]
	var first model.Standing
	best, gap, share := *shock, math.Inf(1), 1.0
	for step := 0; step < steps && share > 1.0/8 && math.Abs(gap) > enough; step++ {
		output, standing, err := tr.last(scenario, "output")
		if err != nil {
			return err
		}
		if step == 0 {
			first = standing
		}
		if miss := cycle - float64((output-tr.trend)/100); math.Abs(miss) < math.Abs(gap) && standing == first {
			best, gap = *shock, miss
		} else {
			share /= 2
		}
		if *shock = best + float64(share*gap); math.IsInf(gap, 0) {
			break
		}
	}
	*shock = best
	return nil
}

// nominalDebt finds by bisection the starting debt at which the first period's series debt is as given.
func (tr *translator) nominalDebt(shock, percent float64) (float64, error) {
	const most, halvings, near = 1e3, 50, 0.01
	low, high, reached := 0.0, most, math.NaN()
	for range halvings {
		middle := (low + high) / 2
		// A debt beyond the grid, or one that is defaulted on, is too high.
		debt, standing, err := tr.last(model.Scenario{LogIncome: []float64{shock}, Debt: middle}, "debt")
		if err != nil || standing != model.Repaying {
			high = middle
		} else if reached = debt; debt < percent {
			low = middle
		} else {
			high = middle
		}
	}
	if !(math.Abs(reached-percent) < near) {
		return 0, fmt.Errorf("no government that repays ends the first period with that debt, and the nearest is %.1f%%: give it with --debt", reached)
	}
	return low, nil
}
