package equations

import (
	"context"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
	"github.com/sovsmm/sovsmm/model/internal/equations/language"
	"github.com/sovsmm/sovsmm/solver"
)

type solution struct{ *economy }

// An ergodic solution has no series that looks back, which a stationary distribution could not give.
type ergodic struct{ solution }

// Stationary implements [model.Ergodic].
func (s ergodic) Stationary(ctx context.Context, settle int) (model.Distribution, error) {
	return s.process.Stationary(ctx, settle)
}

// Simulate implements [model.Solution].
func (s solution) Simulate(ctx context.Context, sim model.Simulation, visit func(model.Path) bool) error {
	h := s.newHistory()
	return s.process.Simulate(ctx, sim, func(path model.Path) bool { return visit(h.of(path)) })
}

// Follow implements [model.Follower].
func (s solution) Follow(scenario model.Scenario) (model.Path, error) {
	path, err := s.process.Follow(scenario)
	if err != nil {
		return nil, err
	}
	return s.newHistory().of(path), nil
}

// Warnings implements [model.Warner].
func (s solution) Warnings() []model.Warning {
	warnings := s.result.Warnings(remedy)
	values := s.row(s.point.Values, len(s.process.Exogenous.States)/2)
	if least, most := values[0], values[len(s.debts.Points)-1]; most > least+float64(1e-6*math.Abs(least)) {
		warnings = append(warnings, model.Warning{Code: "debt_sign", Message: `The government is better off with the most debt than with the least. ` +
			`Here b is what it owes, not its assets, so a budget reads c = "y - b + q*b'".`})
	}
	return warnings
}

// levels returns the endogenous states at a position.
func (e *economy) levels(position int) (asset, debt float64) {
	debts := e.debts.Points
	if position >= e.process.Good {
		position, debts = position-e.process.Good, e.excludedDebts.Points
	}
	return e.assets.Points[position/len(debts)], debts[position%len(debts)]
}

// input returns one that is not exogenous.
func (e *economy) input(n *algebra.Node, p solver.Period, x solver.Point) float64 {
	position := p.Position
	if n.Has(algebra.Choice) {
		position = p.Next
	}
	switch n.Depends {
	case algebra.Expected:
		return e.row(e.claim(x.Prices, n.Index), p.State)[position]
	case algebra.Value:
		return e.row(x.Values, p.State)[position]
	}
	asset, debt := e.levels(position)
	if n.Has(algebra.Asset | algebra.NextAsset) {
		return asset
	}
	return debt
}

// observer returns the function that computes one of a period's nodes in equilibrium.
func (e *economy) observer(pick func(*language.Period) *algebra.Node) func(solver.Period) float64 {
	var roots [3]*algebra.Node
	var steps [3][]*algebra.Node
	for standing := range roots {
		roots[standing] = pick(&e.program.Periods[standing])
		steps[standing] = those(algebra.Order(roots[standing]), func(n *algebra.Node) bool { return !n.Only(algebra.Exogenous) })
	}
	return func(p solver.Period) float64 {
		values := e.scalars[p.State]
		algebra.Run(steps[p.Standing], values, func(n *algebra.Node) float64 { return e.input(n, p, e.point) })
		if x := values[roots[p.Standing].ID]; finite(x) {
			return x
		}
		return math.NaN()
	}
}

const (
	iterationsStatistic = iota
	valueResidualStatistic
	priceResidualStatistic
	welfareStatistic
	meanWelfareStatistic
	longRunWelfareStatistic
)

var statistics = [...]model.Quantity{
	iterationsStatistic:     {Name: "iterations", Meaning: "steps that the solver took", Unit: "count"},
	valueResidualStatistic:  {Name: "value_residual", Meaning: "largest error in the Bellman equation", Unit: "utility"},
	priceResidualStatistic:  {Name: "price_residual", Meaning: "largest error in any expectation of the equations", Unit: "model units"},
	welfareStatistic:        {Name: "welfare", Meaning: "constant consumption that is as good as starting with no debt and each shock at its middle", Unit: "model units"},
	meanWelfareStatistic:    {Name: "mean_welfare", Meaning: "the same, with the shocks drawn from their long-run distribution", Unit: "model units"},
	longRunWelfareStatistic: {Name: "long_run_welfare", Meaning: "the same, with debt, any other state and exclusion drawn from it too", Unit: "model units"},
}

// Statistic implements [model.Summarizer].
func (s solution) Statistic(ctx context.Context, index int, _ model.Simulation) (float64, error) {
	shares := make([]float64, len(s.scalars))
	switch index {
	case welfareStatistic:
		shares[s.process.Exogenous.Middle()] = 1
	case meanWelfareStatistic, longRunWelfareStatistic:
		shares = s.process.Exogenous.Stationary()
	default:
		return [...]float64{float64(s.result.Iterations), s.result.ValueResidual, s.result.PriceResidual}[index], nil
	}
	var value, annuity float64
	for state, periods := range s.annuities() {
		value += float64(shares[state] * s.row(s.point.Values, state)[s.process.Start])
		annuity += float64(shares[state] * periods)
	}
	if index == longRunWelfareStatistic {
		everywhere, err := s.process.LongRun(ctx)
		if err != nil {
			return 0, err
		}
		value = kernel.Dot(everywhere, s.point.Values)
	}
	return s.consumptionWorth(value / annuity), nil
}

// annuities returns the value in each state of one util for ever, which is NaN if it has no limit.
func (e *economy) annuities() []float64 {
	const mostPeriods = 1_000_000
	sums, terms, next := make([]float64, len(e.scalars)), slices.Repeat([]float64{1}, len(e.scalars)), make([]float64, len(e.scalars))
	for range mostPeriods {
		for state, term := range terms {
			sums[state] += term
		}
		e.discounts[model.Repaying].Of(next, terms)
		if terms, next = next, terms; !(slices.Max(terms) > 1e-15) {
			return sums
		}
	}
	return slices.Repeat([]float64{math.NaN()}, len(sums))
}

// consumptionWorth inverts utility by bisection. It is NaN if no consumption has that utility.
func (e *economy) consumptionWorth(level float64) float64 {
	const least, most = 1e-9, 1e9
	values := e.scalars[0]
	steps := those(algebra.Order(e.program.Felicity), func(n *algebra.Node) bool { return n.Has(algebra.Unknown) })
	low, high := least, most
	for range 100 {
		middle := math.Sqrt(low * high)
		if algebra.Run(steps, values, func(*algebra.Node) float64 { return middle }); values[e.program.Felicity.ID] >= level {
			high = middle
		} else {
			low = middle
		}
	}
	if low == least || high == most {
		return math.NaN()
	}
	return high
}

// Table implements [model.Tabulator]. Its next states are means if the government repays. Its price and spread
// are those of choosing the row's own states again.
func (s solution) Table() model.Table {
	program, p := s.program, &s.process
	others := program.ShockNames[:len(program.Chains)]
	table := model.Table{Columns: slices.Concat(others, []string{"income", "debt", "price", "value", "repay_value", "default_value", "default", "next_debt"})}
	second, _ := s.settings.second()
	if second != "" {
		table.Columns = append(table.Columns, second, "next_"+second)
	}
	spread := slices.IndexFunc(program.Reports, func(r language.Report) bool { return r.Name == "spread" && r.History == nil })
	if spread >= 0 {
		table.Columns = append(table.Columns, "spread")
	}
	price := s.observer(func(p *language.Period) *algebra.Node { return p.Price })
	table.Rows = make([][]float64, len(s.scalars)*p.Good)
	s.eachState(context.Background(), s.point, func(g *government, state int) error {
		_ = g.recorded(state, noFloor) // the solve has tried the same choices, and met no error
		repay, refuse := g.searches[model.Repaying], g.searches[model.Defaulting]
		for position := range p.Good {
			var row []float64
			for i := range others {
				row = append(row, p.Exogenous.Factor(i, state))
			}
			asset, debt := s.levels(position)
			repayValue, nextAsset, nextDebt := g.repayment(repay, position)
			period := solver.Period{State: state, Position: position, Next: position}
			row = append(row, s.income(state), debt, price(period), s.row(s.point.Values, state)[position],
				repayValue, refuse.values[g.inDefault[position]], p.DefaultProbability(state, position), nextDebt)
			if second != "" {
				row = append(row, asset, nextAsset)
			}
			if spread >= 0 {
				row = append(row, p.Series[spread](period))
			}
			table.Rows[state*p.Good+position] = row
		}
		return nil
	})
	return table
}

// income is output in repayment, or exp(z) if output depends on more than the shocks.
func (e *economy) income(state int) float64 {
	if y := e.program.Periods[model.Repaying].Output; y.Only(algebra.Exogenous) && y.Has(algebra.Shock) {
		return e.scalars[state][y.ID]
	}
	return portable.Exp(e.process.Exogenous.States[state])
}

// repayment returns its value and mean choices, which are NaN if there is no choice.
func (g *government) repayment(s *search, position int) (value, asset, debt float64) {
	if len(s.movesAt(position)) == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	for _, m := range s.movesAt(position) {
		nextAsset, nextDebt := g.levels(m.choice)
		asset, debt = asset+float64(m.probability*nextAsset), debt+float64(m.probability*nextDebt)
	}
	return s.values[position], asset, debt
}
