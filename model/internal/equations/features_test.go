package equations_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/internal/testsupport/presettest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/solver"
)

func onePeriod(t *testing.T, overrides ...string) *presettest.Economy {
	t.Helper()
	return presettest.Load(t, "arellano-equations", append([]string{"grid.income=9", "grid.debt=41", "simulation.paths=4", "solver.tolerance=1e-11"}, overrides...)...)
}

var smallLongTerm = []string{"grid.income=7", "grid.debt=41", "borrowing_taste=5e-4", "default_taste=5e-3", "solver.tolerance=1e-11"}

func longTerm(t *testing.T, overrides ...string) *presettest.Economy {
	t.Helper()
	return presettest.Load(t, "mihalache-equations", slices.Concat(smallLongTerm, overrides)...)
}

func reserves(t *testing.T, overrides ...string) *presettest.Economy {
	t.Helper()
	small := []string{"grid.income=7", "grid.debt=11", "states.a.points=4", "income.width=2", "taste.choice=2e-3", "solver.tolerance=1e-11"}
	return presettest.Load(t, "bianchi-hatchondo-martinez", slices.Concat(small, overrides)...)
}

// The maximum with minus infinity changes no number, and hides the budget from the kernels.
func TestTheKernelsAgreeWithTheGeneralSearch(t *testing.T) {
	const plain = "crra(c, risk_aversion)"
	for name, c := range map[string]struct {
		load      func(*testing.T, ...string) *presettest.Economy
		utility   string
		overrides []string
	}{
		"one period":            {onePeriod, plain, nil},
		"logarithm":             {onePeriod, "2*log(c)*y", []string{"ranges.risk_aversion=(0,9)"}},
		"written out":           {onePeriod, "c^(1 - risk_aversion)/(1 - risk_aversion) - 0.1*b^2 - 0.2*b'^2", []string{"risk_aversion=3.5"}},
		"limit on the price":    {onePeriod, plain, []string{"equations.limit=q > 0.97 and b' < 0.2"}},
		"limit on the deficit":  {onePeriod, plain, []string{"equations.limit=b' - b <= 0.03"}},
		"long term":             {longTerm, plain, nil},
		"cost of adjustment":    {longTerm, plain + " - (1 - d)*(b' - b)^2", nil},
		"reserves":              {reserves, plain, nil},
		"reserves, hard choice": {reserves, plain, []string{"decay=1", "taste.choice=", "taste.default="}},
	} {
		t.Run(name, func(t *testing.T) {
			fast := c.load(t, append(c.overrides, "equations.utility="+c.utility)...)
			general := c.load(t, append(c.overrides, "equations.utility=max(log(0), "+c.utility+")")...)
			sameColumns(t, tableOf(fast), tableOf(general), 1e-7, "price", "value", "repay_value", "default")
		})
	}
}

// A plain statement of Bianchi, Hatchondo and Martinez's equations holds at the solution.
func TestReservesMeetTheirEquations(t *testing.T) {
	const debts, assets, incomes, choiceTaste, defaultTaste = 11, 4, 7, 2e-3, 0.02
	e := reserves(t)
	table, p := tableOf(e), e.Parameters
	y, b, a, kappa := column(t, table, "income"), column(t, table, "debt"), column(t, table, "a"), column(t, table, "kappa")
	value, price := column(t, table, "value"), column(t, table, "price")
	income, _ := solver.AR1{Width: 2}.Chain(incomes, p["rho"], p["innovation_sd"])
	regime := [2][2]float64{{1 - p["calming"], p["calming"]}, {p["alarm"], 1 - p["alarm"]}}
	const n = debts * assets
	expect := func(s int, f func(next int) float64) (sum float64) {
		for next := range 2 * incomes {
			sum += regime[s/incomes][next/incomes] * income.Row(s % incomes)[next%incomes] * f(next)
		}
		return sum
	}
	u := func(c float64) float64 { return solver.CRRA(p["risk_aversion"]).Of(c) }
	softmax := func(scale float64, values, marks []float64) (value, mean float64) {
		best, total := slices.Max(values), 0.0
		for i, v := range values {
			total, mean = total+math.Exp((v-best)/scale), mean+math.Exp((v-best)/scale)*marks[i]
		}
		return best + scale*math.Log(total), mean / total
	}
	k, payoff := (p["r"]+p["decay"])/(1+p["r"]), make([]float64, len(value))
	var bellman, pricing presettest.Residuals
	for i := range value {
		s := i / n
		var repay, refuse []float64
		for j := range n {
			future, cash := p["beta"]*expect(s, func(next int) float64 { return value[next*n+j] }), y[i]-p["spending"]+a[i]-math.Exp(-p["r"])*a[j]
			if repay = append(repay, u(cash-k*b[i]+price[s*n+j]*(b[j]-(1-p["decay"])*b[i]))+future); b[j] == 0 {
				refuse = append(refuse, u(cash)-p["cost"]-p["cost_slope"]*math.Log(y[i])+future)
			}
		}
		repaid, resale := softmax(choiceTaste, repay, price[s*n:])
		refused, _ := softmax(choiceTaste, refuse, price)
		option, paid := softmax(defaultTaste, []float64{repaid, refused}, []float64{k + (1-p["decay"])*resale, 0})
		bellman.Add(option - value[i])
		payoff[i] = paid
	}
	for i := range price {
		s := i / n
		pricing.Add(price[i] - expect(s, func(next int) float64 {
			innovation, tilt := income.States[next%incomes]-p["rho"]*income.States[s%incomes], kappa[i]*p["innovation_sd"]
			return math.Exp(-p["r"]-kappa[i]*innovation-tilt*tilt/2) * payoff[next*n+i%n]
		}))
	}
	bellman.Check(t, "the Bellman equation", 1e-9, 1e-9)
	pricing.Check(t, "the price", 1e-9, 1e-9)
}

func TestRecoveryEqualsItsBuiltInTwin(t *testing.T) {
	common := []string{"maturing=0.04", "risk_free_rate=0.01", "grid.debt_max=1.2"}
	builtIn := presettest.Load(t, "mihalache-recovery", slices.Concat(smallLongTerm, common, []string{"price_floor=0", "recovery_rate=0.3"})...)
	written := longTerm(t, append(common, "exclusion.haircut=0.7", "equations.q=E[payoff']/(1 + risk_free_rate)",
		"equations.payoff=k + (1 - maturing)*q", "default.payoff=q*if(onset, if(b > 0, b'/b, 0.3), 1)")...)
	sameColumns(t, tableOf(written), tableOf(builtIn), 1e-7, "price", "value", "default")
	written.Near("default_frequency", builtIn.Moment("default_frequency"), 1e-6)
}

func TestAKernelWithItsOwnShockEqualsItsBuiltInTwin(t *testing.T) {
	common := []string{"maturing=0.04", "risk_free_rate=0.01", "grid.debt_max=0.6"}
	builtIn := presettest.Load(t, "mihalache-risk-premium", slices.Concat(smallLongTerm, common, []string{"kernel.points=3"})...)
	written := longTerm(t, append(common, `shocks.x={rho=0.9, sd="sqrt(1 - 0.81)", points=3, method="rouwenhorst"}`,
		"equations.m=exp(-(0.1 + 0.05*x)*z'/innovation_sd)", "equations.q=E[m*(1 - d')*(k + (1 - maturing)*q')]/E[m]/(1 + risk_free_rate)")...)
	sameColumns(t, tableOf(written), tableOf(builtIn), 1e-7, "price", "value", "default")
}

// W is the value of the government's own choices, so discounting a part of it in place of V changes nothing.
func TestASecondValueFunctionCanEqualTheFirst(t *testing.T) {
	for _, second := range []string{"V", "W"} {
		overrides := []string{"equations.discount=beta/2", "equations.utility=crra(c, risk_aversion) + beta/2*E[" + second + "']"}
		if second == "W" {
			overrides = append(overrides, "equations.W=crra(c, risk_aversion) + beta*E[W']")
		}
		sameColumns(t, tableOf(onePeriod(t, overrides...)), tableOf(onePeriod(t)), 1e-7, "price", "value", "next_debt")
	}
}

// Weighting utility by w(z) is the same as discounting by w(z')/w(z), but for the values' units.
func TestADiscountFactorCanDependOnBothStates(t *testing.T) {
	weighted := onePeriod(t, "equations.utility=exp(z)*crra(c, risk_aversion)")
	discounted := onePeriod(t, "equations.discount=beta*exp(z' - z)")
	sameColumns(t, tableOf(discounted), tableOf(weighted), 1e-9, "price", "next_debt")
	if slices.Equal(column(t, tableOf(weighted), "next_debt"), column(t, tableOf(onePeriod(t)), "next_debt")) {
		t.Error("the weights change no choice")
	}
}

func TestPathsKeepTheirBudgetsAndLimits(t *testing.T) {
	e := presettest.Load(t, "hatchondo-martinez", "grid.income=9", "grid.debt=41", "taste.choice=1e-3", "taste.default=1e-2",
		"equations.limit=b' <= b + 0.0011", "series.growth=100*log(y) - lag(100*log(y), 2)", "series.sum=cumsum(b' - b)")
	path, defaults, reborrowed := e.Simulate(3000), 0, false
	for i, standing := range path.Standings()[:2999] {
		owed, next := path.At("debt_level", i), path.At("debt_level", i+1)
		if standing == model.Defaulting {
			owed, defaults, reborrowed = 0, defaults+1, reborrowed || next > 0.0011
		} else if standing == model.Excluded || next > owed+0.0011 {
			t.Fatalf("period %d has standing %d, and goes from %v to %v", i, standing, owed, next)
		}
		budget := math.Exp(path.At("output", i)/100) - owed + path.At("price", i)*(next-(1-e.Parameters["decay"])*owed)
		gaps := []float64{budget - math.Exp(path.At("consumption", i)/100), path.At("sum", i) - next}
		if i >= 2 {
			gaps = append(gaps, path.At("growth", i)-path.At("output", i)+path.At("output", i-2))
		}
		if slices.ContainsFunc(gaps, func(gap float64) bool { return !(math.Abs(gap) < 1e-10) }) {
			t.Fatalf("in period %d the budget, the sum and the lag are off by %v", i, gaps)
		}
	}
	if defaults < 5 || !reborrowed || !math.IsNaN(path.At("growth", 1)) {
		t.Errorf("%d defaults, new debt in one: %t, and a lag before the start of %v", defaults, reborrowed, path.At("growth", 1))
	}
}

func TestWelfareIsConsumptionWhereNothingChanges(t *testing.T) {
	for _, utility := range []string{"crra(c, risk_aversion)", "1 - exp(-risk_aversion*c)"} {
		onePeriod(t, "equations.y=1.3", "equations.limit=b' == 0 or b != 0", "equations.utility="+utility, "equations.discount=beta*exp(z/10)").Near("welfare", 1.3, 1e-8)
	}
}

func TestLongRunWelfareHasTheMeanOfUtility(t *testing.T) {
	e := onePeriod(t, "equations.utility=crra(c - 0.2*exp(2*z), risk_aversion)", "default.utility=utility - 0.02", "series.u=utility",
		"simulation.sample=all", "simulation.paths=20")
	e.Near("long_run_welfare", -1/e.Moment("overall(u)"), 0.003)
}

func TestAShockCanBeSwitchedOff(t *testing.T) {
	for _, shock := range []string{"{sd=0, rho=0.5, points=3}", "{sd=0.1, points=1}"} {
		onePeriod(t, "shocks.x="+shock, "equations.y=exp(z + x)").Near("welfare", onePeriod(t).Moment("welfare"), 1e-9)
	}
}

func TestUtilityWrittenOutNeverRewardsANegativeGood(t *testing.T) {
	const public = "equations.g=y/10 - (1 - d)*b + q*b'"
	written := onePeriod(t, public, "equations.c=y", "equations.utility=0.1*g^(1 - risk_aversion)/(1 - risk_aversion)")
	sameColumns(t, tableOf(written), tableOf(onePeriod(t, public, "equations.c=y", "equations.utility=0.1*crra(g, risk_aversion)")), 1e-9, "price", "value")
}

func TestSolvesArePure(t *testing.T) {
	reserves(t, "solver.tolerance=1e-6").CheckPure("cost=2", "mean(spread)", "mean(reserves)", "welfare")
	onePeriod(t, "exclusion.haircut=0.9", "simulation.sample=good_standing").CheckPure("beta=0.9", "mean(debt)", "welfare")
}
