// Package impulse computes impulse responses for any solution that is a [model.Follower].
//
// Log income follows x' = rho x + shock, where the shock lasts a few periods and then stops. Each of
// those periods is a surprise, since the policies are those of the equilibrium.
package impulse

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/sovsmm/sovsmm/internal/analysis/bands"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// An Economy is a solution, with what an experiment needs to know of its model.
type Economy struct {
	solution model.Solution
	follower model.Follower
	series   []string
	rho, sd  float64
}

// New refuses a model that cannot follow a history of AR(1) income. Values are its parameters'.
func New(described model.Description, values []float64, solution model.Solution) (*Economy, error) {
	e := &Economy{solution: solution, series: sampling.Names(described.Series)}
	var ok bool
	if e.follower, ok = solution.(model.Follower); !ok {
		return nil, errors.New("it cannot follow a given history of income")
	}
	for _, needed := range []struct {
		name string
		into *float64
	}{{"rho", &e.rho}, {"innovation_sd", &e.sd}} {
		at := slices.IndexFunc(described.Parameters, func(p model.Parameter) bool { return p.Name == needed.name })
		if at < 0 {
			return nil, fmt.Errorf("it has no parameter %s to describe its income", needed.name)
		}
		*needed.into = values[at]
	}
	return e, nil
}

// enoughDebts place a percentile well, and bound the memory.
const enoughDebts = 1 << 22

// DebtAt returns a percentile of the debt with which simulated periods begin in good standing.
func (e *Economy) DebtAt(ctx context.Context, percentile float64, rule sampling.Rule) (float64, error) {
	series := slices.Index(e.series, economy.DebtLevel.Name)
	if series < 0 {
		return 0, fmt.Errorf("the model has no series %s to take a percentile of", economy.DebtLevel.Name)
	}
	var debts []float64
	kept := make([]float64, rule.Periods)
	err := e.solution.Simulate(ctx, rule.Simulation(rule.Seed), func(path model.Path) bool {
		path.Read(series, rule.BurnIn, kept)
		for t, standing := range path.Standings()[rule.BurnIn:] {
			if standing != model.Excluded && !math.IsNaN(kept[t]) {
				debts = append(debts, kept[t])
			}
		}
		return len(debts) < enoughDebts
	})
	if err != nil {
		return 0, err
	}
	if len(debts) == 0 {
		return 0, errors.New("no simulated period begins in good standing, so debt has no percentile")
	}
	slices.Sort(debts)
	return stat.Quantile(percentile/100, stat.Empirical, debts, nil), nil
}

// An Experiment is all of a scenario but the size of its shock.
type Experiment struct {
	// Debt is owed at the start, in the model's units.
	Debt float64
	// LogIncome is that of the first period, before its shock.
	LogIncome float64
	// Duration is how many periods receive the shock, of the Periods that are followed.
	Duration, Periods int
	// Committed closes the option to default, as in [model.Scenario].
	Committed bool
}

// A Response is what follows a shock.
type Response struct {
	// Shock is in standard deviations of the innovation.
	Shock     float64
	LogIncome []float64
	// Columns has the model's series. One that does not exist in a period is NaN.
	model.Columns
	// Bands is nil, or has by series and period the band of its difference from the path without a shock.
	Bands [][]*bands.Band
}

// Respond follows one shock. A shock of zero gives the path to compare the others with.
func (e *Economy) Respond(x Experiment, shock float64) (Response, error) {
	r := Response{Shock: shock, LogIncome: make([]float64, x.Periods)}
	income := x.LogIncome
	for t := range r.LogIncome {
		if t < x.Duration {
			income += float64(shock * e.sd)
		}
		r.LogIncome[t], income = income, float64(e.rho*income)
	}
	path, err := e.follower.Follow(model.Scenario{LogIncome: r.LogIncome, Debt: x.Debt, Committed: x.Committed})
	if err != nil {
		return Response{}, err
	}
	if r.Standing = slices.Clone(path.Standings()); len(r.Standing) != x.Periods {
		return Response{}, fmt.Errorf("the model followed %d periods, and %d were asked for", len(r.Standing), x.Periods)
	}
	for series := range e.series {
		r.Series = append(r.Series, make([]float64, x.Periods))
		path.Read(series, 0, r.Series[series])
	}
	return r, nil
}

// WarnOfDefaults says where the paths without a shock default, since a difference from them then shows little of the
// shock. The others are the responses at each point behind the bands.
func WarnOfDefaults(responses []Response, others [][]Response, canCommit bool) []model.Warning {
	defaults := func(responses []Response) bool { return slices.Contains(responses[0].Standing, model.Excluded) }
	count, where := 0, "the path without a shock defaults"
	for _, other := range others {
		if defaults(other) {
			count++
		}
	}
	if 10*count > len(others) {
		where = fmt.Sprintf("at %d of the %d points behind the bands, %s", count, len(others), where)
	} else if !defaults(responses) {
		return nil
	}
	remedy := "Start from a lower --percentile or --debt"
	if canCommit {
		remedy += ", or close the option to default with --committed"
	}
	return []model.Warning{{Code: "defaults_without_shock", Message: fmt.Sprintf("A response says little of the shock, because %s. %s.", where, remedy)}}
}
