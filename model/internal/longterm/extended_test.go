package longterm_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/kernel"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// A small economy, and the overrides that add each extension to it. Its taste shocks suit its coarse grids.
const (
	tiny = "mihalache grid.income=5 grid.debt=27 grid.debt_max=0.9 beta=0.9 maturing=0.3 reentry=0.3 rho=0.8 innovation_sd=0.02 d0=-0.4 d1=0.47" +
		" default_taste=0.005 borrowing_taste=0.002 economy.utility=crra solver.tolerance=1e-11"
	withRecovery = " recovery.enabled=true recovery_rate=0.45 price_floor=0.85"
	withKernel   = " kernel.enabled=true kernel.points=3 mean_risk_price=0.2 risk_price_rho=0.7 risk_price_sd=0.15"
	withSunspot  = " sunspot.enabled=true sunspot_probability=0.15"
	withCapital  = " capital.enabled=true capital.points=11 capital.low=0.8 capital.high=1.2 capital_share=0.3 depreciation=0.1 adjustment_cost=2 capital_taste=0.0005"
	withAll      = withRecovery + withKernel + withSunspot + withCapital + " capital.points=5"
)

func TestExtensionsCollapseToTheBase(t *testing.T) {
	const base = economy(smallTaste + " solver.tolerance=1e-11")
	moments := []string{"mean(spread)", "sd(spread)", "mean(debt)", "sd(consumption)", "sd(trade_balance)", "default_frequency", "welfare", "mean_welfare"}
	want, wantMoments := base.solve(t), base.moments(t, moments...)
	const (
		noRecovery     = " recovery.enabled=true recovery_rate=0"
		constantKernel = withKernel + " mean_risk_price=0 risk_price_sd=0"
		noSunspot      = " sunspot.enabled=true sunspot_probability=0"
		fixedCapital   = withCapital + " capital.points=1 depreciation=0"
	)
	for name, off := range map[string]economy{
		"recovery": noRecovery, "kernel": constantKernel, "sunspot": noSunspot, "capital": fixedCapital,
		"all":                   noRecovery + constantKernel + noSunspot + fixedCapital,
		"capital dear to alter": fixedCapital + " capital.points=3 capital.low=0.99 capital.high=1.01 adjustment_cost=1e9",
	} {
		t.Run(name, func(t *testing.T) {
			got := (base + off).solve(t)
			for _, name := range []string{"price", "value", "default"} {
				wanted, all := column(want, name), column(got, name)
				if levels := len(distinct(got.(model.Tabulator).Table(), "capital", 1)); levels > 1 {
					capital, i := column(got, "capital"), -1
					all = slices.DeleteFunc(all, func(float64) bool { i++; return math.Abs(capital[i]-1) > 1e-9 })
				}
				for part := range slices.Chunk(all, len(wanted)) { // one for each price of risk
					t.Logf("%s: %.1e", name, greatestGap(part, wanted))
					near(t, "the gap in "+name, greatestGap(part, wanted), 0, 1e-8)
				}
			}
			for i, moment := range (base + off).moments(t, moments...) {
				near(t, moments[i], moment, wantMoments[i], 1e-6)
			}
		})
	}
}

func TestExtensionsSatisfyTheEquations(t *testing.T) {
	for name, on := range map[string]economy{
		"recovery":            withRecovery,
		"no floor":            withRecovery + " recovery_rate=0.6 price_floor=0",
		"sharp floor":         withRecovery + " recovery.floor_band=0 ",
		"kernel":              withKernel,
		"sunspot":             withSunspot,
		"sunspot, no taste":   withSunspot + " default_taste=0 grid.debt=100",
		"capital":             withCapital,
		"capital, log":        withCapital + " risk_aversion=1 capital_taste=0.004 adjustment_cost=0",
		"capital, sure":       withCapital + " risk_aversion=3 capital_taste=1e-6 capital.points=4",
		"all":                 withAll,
		"all, from last date": withAll + " solver.start=last_period kernel.points=1 maturing=1",
	} {
		t.Run(name, func(t *testing.T) {
			solution := (tiny + on).solve(t)
			w := newTwin(t, tiny+on, solution)
			image := w.image(solution)
			columns := map[string][]float64{
				"value": w.inGoodStanding(image.Values), "price": w.inGoodStanding(image.Prices),
				"default": w.defaults, "crisis": w.crisis, "defaulted_price": w.recovered,
			}
			for _, name := range solution.(model.Tabulator).Table().Columns {
				if want := columns[name]; want != nil {
					t.Logf("%s: %.1e", name, greatestGap(column(solution, name), want))
					near(t, "the residual in "+name, greatestGap(column(solution, name), want), 0, 1e-9)
					if slices.Max(want)-slices.Min(want) < 0.05 {
						t.Errorf("%s varies too little to test anything", name)
					}
				}
			}
		})
	}
}

// Lenders' returns along a path are found from the series alone, and so test the law of motion as well as prices.
func TestLendersEarnTheRiskPremium(t *testing.T) {
	const e = economy(tiny + withAll + " economy.periods_per_year=1 mean_risk_price=0.4")
	p := e.spec(t).Parameters
	var count, premium, surprise, squares float64
	err := e.solve(t).Simulate(t.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: 400_000}, func(path model.Path) bool {
		price, defaulted, expected := read(t, e, path, "price"), read(t, e, path, "defaulted_price"), read(t, e, path, "risk_premium")
		standings := path.Standings()
		for now := range len(standings) - 1 {
			if standings[now] != model.Repaying {
				continue
			}
			payoff := p["risk_free_rate"] + p["maturing"] + (1-p["maturing"])*price[now+1]
			if standings[now+1] == model.Defaulting {
				payoff = defaulted[now+1]
			}
			gap := 100*(payoff/price[now]-1-p["risk_free_rate"]) - expected[now]
			count, premium, surprise, squares = count+1, premium+expected[now], surprise+gap, squares+gap*gap
		}
		return true
	})
	stdError := math.Sqrt(squares) / count
	t.Logf("the premium is %.4f, and returns differ from it by %.4f with a standard error of %.4f", premium/count, surprise/count, stdError)
	if near(t, "the mean surprise", surprise/count, 0, 4*stdError); err != nil || premium/count < 20*stdError {
		t.Error("the premium is too small to test", err)
	}
}

func TestSafeDebtYieldsTheRiskFreeRateUnderAnyKernel(t *testing.T) {
	safe := economy(tiny + withKernel + " mean_risk_price=5 risk_price_sd=5 d0=0.8 d1=0 grid.debt_max=0.1").solve(t)
	for _, price := range column(safe, "price") {
		near(t, "the price", price, 1, 1e-12)
	}
}

func TestPathsKeepTheAccounts(t *testing.T) {
	const e = economy(tiny + withAll)
	p := e.spec(t).Parameters
	steady := p["capital_share"] / (1/p["beta"] - 1 + p["depreciation"])
	var defaulted, writtenDown, nearFloor float64
	err := e.solve(t).Simulate(t.Context(), model.Simulation{Seed: 1, Paths: 1, Periods: 20_000}, func(path model.Path) bool {
		s := map[string][]float64{}
		for _, q := range e.spec(t).Model.Describe().Series {
			s[q.Name] = read(t, e, path, q.Name)
		}
		level := func(name string, now int) float64 { return math.Exp(s[name][now] / 100) }
		for now, standing := range path.Standings()[:20_000-1] {
			y, k, next, debt := level("output", now), level("capital", now), level("capital", now+1), s["debt_level"][now:]
			investment := steady * (next - (1-p["depreciation"])*k + p["adjustment_cost"]/2*(next-k)*(next-k)/k)
			var inflow float64
			switch sold := debt[1] - (1-p["maturing"])*debt[0]; standing {
			case model.Repaying:
				inflow = s["price"][now]*sold - (p["risk_free_rate"]+p["maturing"])*debt[0]
				near(t, "output", y, level("productivity", now)*math.Pow(k, p["capital_share"]), 1e-12)
				if nearFloor += s["at_price_floor"][now]; sold > 1e-9 && s["price"][now] <= p["price_floor"] {
					t.Errorf("debt is sold at %v", s["price"][now])
				}
			case model.Defaulting:
				defaulted, writtenDown = defaulted+debt[0], writtenDown+debt[1]
			default:
				near(t, "debt in exclusion", debt[1], debt[0], 0)
			}
			near(t, "investment", s["investment"][now]*y/100, investment, 1e-12)
			if near(t, "consumption", level("consumption", now), y-investment+inflow, 1e-12); t.Failed() {
				break
			}
		}
		return true
	})
	if near(t, "the share of debt that survives default", writtenDown/defaulted, p["recovery_rate"], 0.005); err != nil || nearFloor == 0 {
		t.Error("the floor is never near", err)
	}
}

func TestExtendedSimulationAgreesWithTheStationaryDistribution(t *testing.T) {
	const e = economy(tiny + withAll + " simulation.settle=2")
	moments := []string{"mean(spread)", "mean(risk_premium)", "mean(debt)", "sd(capital)", "sd(investment)", "sd(risk_price)", "default_frequency", "self_fulfilling_share"}
	exact := e.moments(t, moments...)
	// The share of crises is also the mean chance of one, over the frequency of default.
	moments[len(moments)-1] = "100*0.15*overall(crisis_zone)*4/default_frequency"
	for i, simulated := range (e + " simulation.exact=false simulation.paths=2 simulation.periods=300000").moments(t, moments...) {
		t.Log(moments[i], exact[i], simulated)
		near(t, moments[i], simulated, exact[i], 0.04*exact[i])
	}
}

func TestExtensionsGiveTheSameBitsWhateverTheMachine(t *testing.T) {
	const e = economy(tiny + withAll + " grid.income=3 grid.debt=18 solver.tolerance=1e-4 taste.negligible=1e-6")
	want := fingerprint(t, e.solve(t))
	for _, threads := range []int{2, 20} { // the second is more than the exogenous states
		used := e.solver(t, threads)
		fingerprint(t, (e+" recovery_rate=0.6 price_floor=0 sunspot_probability=0").solveWith(t, used))
		if fingerprint(t, e.solveWith(t, used)) != want {
			t.Errorf("%d threads, after another solve, give another result", threads)
		}
	}
	kernel.OnEachPath(func(path kernel.Path) {
		if path != kernel.AVX512 && fingerprint(t, e.solve(t)) != want {
			t.Errorf("%s gives another result", path)
		}
	})
}

func TestFollowHoldsOtherShocksNeutral(t *testing.T) {
	incomes := slices.Concat(slices.Repeat([]float64{0.04}, 30), []float64{-1, 0})
	follow := func(e economy, name string) ([]float64, []model.Standing) {
		path, err := e.solve(t).(model.Follower).Follow(model.Scenario{LogIncome: incomes, Debt: 0.1})
		if err != nil {
			t.Fatal(err)
		}
		return read(t, e, path, name), path.Standings()
	}
	want, _ := follow(tiny, "debt_level")
	if got, _ := follow(tiny+withKernel+" mean_risk_price=0 risk_price_sd=0", "debt_level"); !slices.Equal(got, want) {
		t.Errorf("debt runs %v, and %v in the base", got, want)
	}
	if prices, _ := follow(tiny+withKernel, "risk_price"); slices.Min(prices) != 0.2 || slices.Max(prices) != 0.2 {
		t.Errorf("the price of risk runs %v", prices)
	}
	capital, standings := follow(tiny+withCapital+withRecovery, "capital")
	if math.Abs(capital[0]) > 1e-9 || capital[29] <= 0 || !slices.Equal(standings[29:], []model.Standing{model.Repaying, model.Defaulting, model.Excluded}) {
		t.Errorf("capital runs %v, and standing %v", capital, standings)
	}
}

func TestFollowAveragesTheChoicesOfCapital(t *testing.T) {
	const e = economy(tiny + withCapital + withSunspot)
	solution := e.solve(t)
	debts, next, risk := column(solution, "debt"), column(solution, "next_debt"), column(solution, "default")
	// The middle income and capital, and the most debt at which default is unlikely.
	start := (2*11 + 5) * 27
	start += slices.IndexFunc(risk[start:], func(risk float64) bool { return risk > 0.3 }) - 1
	path, err := solution.(model.Follower).Follow(model.Scenario{LogIncome: []float64{0, 1}, Debt: debts[start]})
	if err != nil {
		t.Fatal(err)
	}
	// At the top income none of them defaults, so the second period begins with the mean choice of the first.
	near(t, "the debt chosen", read(t, e, path, "debt_level")[1], next[start], 1e-9)
	near(t, "the capital chosen", read(t, e, path, "capital")[1], 100*math.Log(column(solution, "next_capital")[start]), 0.02)
}

func TestExtensionsDescribeOnlyWhatIsOn(t *testing.T) {
	for on, name := range map[economy]string{withRecovery: "recovery_rate", withKernel: "risk_price_sd", withSunspot: "sunspot_probability", withCapital: "depreciation"} {
		for _, e := range []economy{"", withRecovery, withKernel, withSunspot, withCapital} {
			if slices.Contains((tiny+e).spec(t).ParameterNames(), name) != (e == on) {
				t.Errorf("%s is wrongly listed or left out by%s", name, e)
			}
		}
	}
}

func TestExtensionsRefuseBadInput(t *testing.T) {
	for _, overrides := range []string{
		"kernel.points=4", "kernel.points=101 grid.income=31", "capital.points=0", "capital.low=1.05", "capital.high=1 capital.low=1",
		"capital.points=2001 grid.debt=600", "grid.debt=20000 grid.income=31", "recovery.floor_band=-1", "recovery_rate=1.1", "capital_taste=0",
	} {
		key, _, _ := strings.Cut(overrides, "=")
		if _, err := spec.Load("mihalache", strings.Fields(tiny + withAll + " " + overrides)[1:]); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: got %v", overrides, err)
		}
	}
	const starving = economy(tiny + withCapital + " capital_share=0.9 depreciation=1 d0=0.5 d1=0")
	if _, err := starving.solver(t, 1).Solve(t.Context(), starving.spec(t).Values()); !errors.Is(err, model.ErrInvalidParameters) {
		t.Error(err)
	}
}

func TestSunspotPresetMeetsItsOwnTargets(t *testing.T) {
	const e = economy("mihalache-sunspot")
	var targets []expected
	for _, target := range e.spec(t).Targets {
		targets = append(targets, expected{target.Moment, *target.Value, 0.005 * *target.Value})
	}
	e.expect(t, targets...)
}
