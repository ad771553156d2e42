package longterm_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
	"github.com/sovsmm/sovsmm/spec"
)

const (
	// The short bond's grid ends early here, so that the government sells both.
	smallMaturities = "chatterjee-eyigungor-maturities grid.income=7 transitory_sd=0.02 transitory.cells=7 maturing=0.2 long_maturing=0.08" +
		" grid.debt=15 grid.debt_max=0.42 grid.long_debt=13 grid.long_debt_max=1.2 grid.long_debt_power=1.2"
	fewPortfolios = " grid.income=5 grid.debt=9 grid.long_debt=9"
)

// A portfolioOracle is an oracle with two bonds, of which the first is the short one.
type portfolioOracle struct {
	*oracle
	grids              [2][]float64
	prices             [2][][]float64
	service, remaining [2]float64
}

func newPortfolioOracle(t *testing.T, e economy) *portfolioOracle {
	t.Helper()
	o, solution := &portfolioOracle{oracle: newOracle(t, e, solver.Renormalised)}, e.solve(t)
	for j, prefix := range []string{"", "long_"} {
		o.grids[j] = slices.Compact(slices.Sorted(slices.Values(column(solution, prefix+"debt"))))
		o.prices[j] = o.matrix(solution, prefix+"price")
		o.remaining[j] = 1 - o.parameter[prefix+"maturing"]
		o.service[j] = 1 - o.remaining[j] + o.remaining[j]*o.parameter["coupon"]
	}
	return o
}

// at interpolates a row of the table between the grids' points.
func (o *portfolioOracle) at(row []float64, debts [2]float64) (sum float64) {
	var below [2]int
	var share [2]float64
	for j, grid := range o.grids {
		for below[j] < len(grid)-2 && grid[below[j]+1] < debts[j] {
			below[j]++
		}
		share[j] = (debts[j] - grid[below[j]]) / (grid[below[j]+1] - grid[below[j]])
	}
	for l, longWeight := range []float64{1 - share[1], share[1]} {
		for s, shortWeight := range []float64{1 - share[0], share[0]} {
			sum += longWeight * shortWeight * row[(below[1]+l)*len(o.grids[0])+below[0]+s]
		}
	}
	return sum
}

func (o *portfolioOracle) pairs() (all [][2]float64) {
	for _, long := range o.grids[1] {
		for _, short := range o.grids[0] {
			all = append(all, [2]float64{short, long})
		}
	}
	return all
}

// oneTrade lists the portfolios that leave one of the bonds to run down.
func (o *portfolioOracle) oneTrade(owed [2]float64) (choices [][2]float64) {
	for j, grid := range o.grids {
		for _, debt := range grid {
			next := [2]float64{o.remaining[0] * owed[0], o.remaining[1] * owed[1]}
			next[j] = debt
			choices = append(choices, next)
		}
	}
	return choices
}

// period returns the value of owing some debts, and what a unit of each is worth to lenders.
func (o *portfolioOracle) period(i int, owed [2]float64, choices [][2]float64, defaultValue float64) (value float64, worth [2]float64) {
	var consumption, future []float64
	var payoffs [2][]float64
	for _, next := range choices {
		c := o.income[i]
		for j := range next {
			q := o.at(o.prices[j][i], next)
			c += q*(next[j]-o.remaining[j]*owed[j]) - o.service[j]*owed[j]
			payoffs[j] = append(payoffs[j], o.service[j]+o.remaining[j]*q)
		}
		consumption = append(consumption, c)
		future = append(future, o.parameter["beta"]*o.expect(i, func(k int) float64 { return o.at(o.value[k], next) }))
	}
	value, chances := overTransitory(o.parameter["transitory_sd"], o.parameter["risk_aversion"], defaultValue, consumption, future)
	return value, [2]float64{dot(chances, payoffs[0]), dot(chances, payoffs[1])}
}

// tasting is period under taste shocks, which pick the long debt before transitory income is known.
func (o *portfolioOracle) tasting(i int, owed [2]float64, choices [][2]float64, defaultValue float64) (value float64, worth [2]float64) {
	var total float64
	taste := o.parameter["long_taste"]
	reference, _ := o.period(i, owed, choices, defaultValue) // no menu is better, so the odds cannot overflow
	for menu := range slices.Chunk(choices, len(o.grids[0])) {
		v, w := o.period(i, owed, menu, defaultValue)
		odds := math.Exp((v - reference) / taste)
		total, worth = total+odds, [2]float64{worth[0] + odds*w[0], worth[1] + odds*w[1]}
	}
	return reference + taste*math.Log(total/float64(len(o.grids[1]))), [2]float64{worth[0] / total, worth[1] / total}
}

// residuals are the largest errors in the Bellman equation and in each bond's price.
func (o *portfolioOracle) residuals(choices func(owed [2]float64) [][2]float64) (bellman float64, pricing [2]float64) {
	defaults, period := o.thresholdDefaults(), o.period
	if o.parameter["long_taste"] > 0 {
		period = o.tasting
	}
	for position, owed := range o.pairs() {
		worth := make([][2]float64, len(o.income))
		for i := range o.income {
			var value float64
			value, worth[i] = period(i, owed, choices(owed), defaults[i])
			bellman = max(bellman, math.Abs(value-o.value[i][position]))
		}
		for i := range o.income {
			for j, prices := range o.prices {
				price := o.expect(i, func(k int) float64 { return worth[k][j] }) / (1 + o.parameter["risk_free_rate"])
				pricing[j] = max(pricing[j], math.Abs(price-prices[i][position]))
			}
		}
	}
	return bellman, pricing
}

func TestTwoMaturitiesSatisfyTheEquations(t *testing.T) {
	for _, variant := range []string{
		"risk_aversion=2", "risk_aversion=1", "risk_aversion=0.5", "risk_aversion=3.5", "maturing=1",
		"economy.trade=both long_taste=0", "economy.trade=both long_taste=2e-3",
		"economy.trade=both risk_aversion=1 transitory_sd=0.04 grid.debt=7 grid.long_debt=7",
	} {
		t.Run(variant, func(t *testing.T) {
			e := economy(smallMaturities + fewPortfolios + " solver.tolerance=1e-10 " + variant)
			o := newPortfolioOracle(t, e)
			choices := o.oneTrade
			if strings.Contains(variant, "both") {
				choices = func([2]float64) [][2]float64 { return o.pairs() }
			}
			bellman, pricing := o.residuals(choices)
			t.Logf("residuals: Bellman %.1e, prices %.1e", bellman, pricing)
			near(t, "the Bellman residual", bellman, 0, 1e-7)
			near(t, "the short bond's residual", pricing[0], 0, 1e-7)
			near(t, "the long bond's residual", pricing[1], 0, 1e-7)
			if use := e.moments(t, "mean(short_share)", "default_frequency"); !(use[0] > 1 && use[0] < 99 && use[1] > 0.01) {
				t.Errorf("a short share and a default frequency of %v test too little", use)
			}
		})
	}
}

// When both bonds trade, on grids of one step, only the sum of two equal bonds matters. So coarse a grid
// has several equilibria, and both models iterate plainly so as to select the same one.
func TestEqualMaturitiesAreOneBond(t *testing.T) {
	const shorts, longs = 30, 11
	const common = " grid.income=9 transitory_sd=0.02 transitory.cells=7 beta=0.9546 d0=-0.18845 d1=0.24559 maturing=0.1" +
		" solver.tolerance=1e-10 solver.held_steps=0 solver.relaxation=0 solver.max_iterations=3000"
	one := economy("chatterjee-eyigungor grid.debt=40 grid.debt_max=1.95" + common)
	two := economy(fmt.Sprintf("chatterjee-eyigungor-maturities economy.trade=both long_taste=0 solver.memory=0 long_maturing=0.1 grid.debt=%d grid.debt_max=1.45"+
		" grid.long_debt=%d grid.long_debt_max=0.5 grid.long_debt_power=1", shorts, longs) + common)
	want, got := one.solve(t), two.solve(t)
	for _, name := range []string{"price", "long_price", "value", "default"} {
		var bySum []float64
		for row := range slices.Chunk(column(want, strings.TrimPrefix(name, "long_")), shorts+longs-1) {
			for long := range longs {
				bySum = append(bySum, row[long:long+shorts]...)
			}
		}
		gap := greatestGap(column(got, name), bySum)
		t.Logf("%s differs by %.1e", name, gap)
		near(t, "the gap in "+name, gap, 0, 1e-8)
	}
	moments := []string{"mean(spread)", "sd(spread)", "mean(debt)", "sd(consumption)", "sd(trade_balance)", "mean(debt_service)", "mean(price)", "default_frequency", "welfare"}
	near(t, "the gap in moments", greatestGap(two.moments(t, moments...), one.moments(t, moments...)), 0, 1e-6)
}

// With one trade a period, a bond that runs down reaches sums that one grid lacks. So the two models
// agree only as closely as two grids do.
func TestEqualMaturitiesWithOneTradeAreNearlyOneBond(t *testing.T) {
	const common = " grid.income=9 transitory_sd=0.02 transitory.cells=7 beta=0.94 d0=-0.21 d1=0.27 maturing=0.1 grid.debt=80"
	moments := []string{"mean(spread)", "sd(spread)", "mean(debt)", "default_frequency", "welfare"}
	want := economy("chatterjee-eyigungor"+common).moments(t, moments...)
	got := economy("chatterjee-eyigungor-maturities long_maturing=0.1 grid.long_debt=5 grid.long_debt_max=0.08 grid.long_debt_power=1"+common).moments(t, moments...)
	t.Log(moments, got, want)
	for i, name := range moments {
		near(t, name, got[i], want[i], 0.02*want[i])
	}
}

func TestMaturitySeriesKeepTheAccounts(t *testing.T) {
	const e = economy(smallMaturities + " economy.trade=both" + fewPortfolios)
	service := func(maturing float64) float64 { return maturing + (1-maturing)*0.03 }
	price := func(spread, maturing float64) float64 {
		return service(maturing) / (math.Pow(spread/100+math.Pow(1.01, 4), 0.25) - 1 + maturing)
	}
	var mixed int
	err := e.solve(t).Simulate(t.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: 1000}, func(path model.Path) bool {
		s := map[string][]float64{}
		for _, q := range e.spec(t).Model.Describe().Series {
			s[q.Name] = read(t, e, path, q.Name)
		}
		var short, long float64
		for at, standing := range path.Standings() {
			near(t, "the opening debt", s["debt_level"][at], short+long, 1e-12)
			if standing != model.Repaying {
				if short, long = 0, 0; !math.IsNaN(s["short_share"][at]) || !math.IsNaN(s["spread"][at]) || s["consumption"][at] != s["output"][at] {
					t.Errorf("period %d has debt without a market", at)
				}
				continue
			}
			output, share := math.Exp(s["output"][at]/100), s["short_share"][at]/100
			debt, shortSpread, longSpread := s["debt"][at]/100*output, s["short_spread"][at], s["long_spread"][at]
			paid := service(0.2)*short + service(0.08)*long
			sold := price(shortSpread, 0.2)*(share*debt-0.8*short) + price(longSpread, 0.08)*((1-share)*debt-0.92*long)
			near(t, "consumption", math.Exp(s["consumption"][at]/100), output+sold-paid, 1e-10)
			near(t, "the debt service", s["debt_service"][at], 100*paid/output, 1e-10)
			near(t, "the spread", s["spread"][at], share*shortSpread+(1-share)*longSpread, 1e-10)
			near(t, "the term spread", s["term_spread"][at], longSpread-shortSpread, 1e-10)
			if short, long = share*debt, (1-share)*debt; short > 0 && long > 0 {
				mixed++
			}
		}
		return true
	})
	if err != nil || mixed < 100 {
		t.Errorf("%d periods have both bonds; %v", mixed, err)
	}
}

func TestMaturitiesRefuseBadSettings(t *testing.T) {
	for _, override := range []string{
		"grid.long_debt=2", "grid.long_debt=2000", "grid.long_debt=60 economy.trade=both", "grid.long_debt_max=0",
		"grid.long_debt_power=0.5", "grid.debt=1", "economy.trade=neither", "solver.memory=99", "long_maturing=0", "transitory.cells=0",
	} {
		key, _, _ := strings.Cut(override, "=")
		if _, err := spec.Load("chatterjee-eyigungor-maturities", strings.Fields(override)); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: got %v", override, err)
		}
	}
}

// On two equal grids neither bond is special. Income moves in such large steps here that both are sold.
func TestSwappingTheBondsSwapsTheResults(t *testing.T) {
	const e = economy("chatterjee-eyigungor-maturities grid.income=5 transitory_sd=0.04 transitory.cells=7 solver.tolerance=1e-8" +
		" grid.debt=18 grid.debt_max=1.5 grid.long_debt=18 grid.long_debt_max=1.5 grid.long_debt_power=1")
	first := (e + " maturing=0.2 long_maturing=0.05").moments(t, "mean(short_share)", "mean(short_spread)", "mean(long_spread)", "mean(debt)")
	second := (e + " maturing=0.05 long_maturing=0.2").moments(t, "100-mean(short_share)", "mean(long_spread)", "mean(short_spread)", "mean(debt)")
	if near(t, "the gap in moments", greatestGap(first, second), 0, 1e-4); !(first[0] > 10 && first[0] < 90) {
		t.Errorf("a short share of %.1f%% tests too little", first[0])
	}
}

// At the paper's small transitory shock, pure choices among all portfolios cycle.
func TestTasteShocksCureTheCycleOfTwoTradedBonds(t *testing.T) {
	const e = economy("chatterjee-eyigungor-maturities economy.trade=both grid.income=21 grid.debt=30 grid.long_debt=4 solver.max_iterations=1000 solver.loose_tolerance=0")
	pure := e + " long_taste=0"
	_, err := pure.solver(t, 1).Solve(t.Context(), pure.spec(t).Values())
	if !errors.Is(err, model.ErrNotConverged) || !strings.Contains(err.Error(), "--set long_taste=0.0001") {
		t.Errorf("got %v", err)
	}
	(e + " long_taste=1e-3").solve(t)

	large := e + " grid.income=50 grid.debt=350 grid.long_debt=24"
	if _, err := large.solver(t, 1).Solve(t.Context(), large.spec(t).Values()); !errors.Is(err, model.ErrInvalidParameters) {
		t.Errorf("too many menus give %v", err)
	}
}
