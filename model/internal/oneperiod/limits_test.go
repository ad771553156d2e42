package oneperiod_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/sovsmm/sovsmm/solver"
)

func TestFullCommitmentGivesTheRiskFreePrice(t *testing.T) {
	for _, economy := range []string{"argentina", "argentina solver.smooth=true", "greece", "arellano-egm"} {
		safe := 1 / (1 + parameter(load(t, economy), "risk_free_rate"))
		for _, s := range slices.Concat(statesOf(solve(t, economy+" commitment=1"))...) {
			if s.price != safe {
				t.Fatalf("%s: the price is %v at %+v, want %v", economy, s.price, s, safe)
			}
		}
		if frequency := momentsOf(t, economy+" commitment=1 simulation.paths=3", "default_frequency")[0]; frequency != 0 {
			t.Errorf("%s: the default frequency is %v", economy, frequency)
		}
	}
}

// arellano solves Arellano (2008) as she states it: one value of default for each income, no commitment
// and no recovery. It returns the prices and the values.
func arellano(chain solver.Chain, debts []float64, beta, rate, reentry, ceiling float64) (price, value [][]float64) {
	n, zero := len(chain.States), slices.Index(debts, 0)
	table := func() [][]float64 {
		rows := make([][]float64, n)
		for i := range rows {
			rows[i] = make([]float64, len(debts))
		}
		return rows
	}
	repay, refuse := table(), make([]float64, n)
	for range 500 {
		future, nextRefuse := table(), make([]float64, n)
		price, value = table(), table()
		for i := range n {
			nextRefuse[i] = -1 / min(math.Exp(chain.States[i]), ceiling)
			for j, p := range chain.Row(i) {
				nextRefuse[i] += beta * p * (reentry*repay[j][zero] + (1-reentry)*refuse[j])
				for b := range debts {
					value[j][b] = max(repay[j][b], refuse[j])
					future[i][b] += beta * p * value[j][b]
					if repay[j][b] >= refuse[j] || b <= zero {
						price[i][b] += p / (1 + rate)
					}
				}
			}
		}
		for i := range n {
			for b, owed := range debts {
				repay[i][b] = math.Inf(-1)
				for k, next := range debts {
					if c := math.Exp(chain.States[i]) - owed + price[i][k]*next; c > 0 {
						repay[i][b] = max(repay[i][b], future[i][k]-1/c)
					}
				}
			}
		}
		refuse = nextRefuse
	}
	return price, value
}

func TestNoCommitmentAndAFullHaircutIsArellano(t *testing.T) {
	const grids = " grid.income=11 grid.debt=51 grid.debt_min=-0.45 grid.debt_max=0.45 solver.start=zero"
	got := statesOf(solve(t, "argentina commitment=0 haircut=1 beta=0.953 default_output=0.9778559038938641"+grids))
	compare(t, "the arellano preset", got, statesOf(solve(t, "arellano"+grids)), 0)

	chain, err := solver.DefaultAR1().Chain(11, 0.945, 0.025)
	if err != nil {
		t.Fatal(err)
	}
	var debts []float64
	for _, s := range got[0] {
		debts = append(debts, s.debt)
	}
	price, value := arellano(chain, debts, 0.953, 0.017, 0.282, 0.9778559038938641)
	for i := range got {
		for b, s := range got[i] {
			if !same(s.price, price[i][b], 1e-13) || !same(s.value, value[i][b], 1e-7) {
				t.Fatalf("state %d, %d is %+v, want price %v and value %v", i, b, s, price[i][b], value[i][b])
			}
		}
	}
}

func TestArellanoPresetDefaultsWhereQuantEconDoes(t *testing.T) {
	// The count from the lecture's code, once its re-entry is moved to zero debt.
	const want = 3833
	var got float64
	for _, s := range slices.Concat(statesOf(solve(t, "arellano"))...) {
		got += s.defaults
	}
	if got != want {
		t.Errorf("%v states default, want %v", got, want)
	}
}

func TestZeroDebtIsOnTheGridAndNeverDefaults(t *testing.T) {
	for _, points := range []int{250, 251} {
		for _, row := range statesOf(solve(t, fmt.Sprint("arellano grid.income=11 default_output=5 grid.debt=", points))) {
			at := slices.IndexFunc(row, func(s state) bool { return s.debt == 0 })
			if len(row) != points || at < 0 || row[at].defaults != 0 {
				t.Fatalf("%d points: zero debt is at %d of %d, or defaults", points, at, len(row))
			}
		}
	}
}

func TestEndogenousAndDiscreteSolutionsConverge(t *testing.T) {
	// Both take the smooth prices, so that a cliff does not pin both choices to one grid point.
	gaps := func(points int) (value, policy float64) {
		economy := fmt.Sprint("arellano-egm solver.smooth=true grid.debt=", points)
		egm, discrete := slices.Concat(statesOf(solve(t, economy))...), slices.Concat(statesOf(solve(t, economy+" solver.method=monotone"))...)
		for k, s := range egm {
			value = max(value, math.Abs(s.value-discrete[k].value))
			policy += math.Abs(s.next-discrete[k].next) / float64(len(egm))
		}
		return value, policy
	}
	value, policy := gaps(21)
	for _, points := range []int{81, 321} {
		finerValue, finerPolicy := gaps(points)
		t.Logf("%d points: values differ by at most %.2g, and debt chosen by %.2g on average", points, finerValue, finerPolicy)
		if !(finerValue > 0 && finerValue < value/3 && finerPolicy < policy/3) {
			t.Errorf("a fourfold grid takes the gaps from %g and %g to %g and %g", value, policy, finerValue, finerPolicy)
		}
		value, policy = finerValue, finerPolicy
	}
}

var argentinaTargets = []string{"mean(spread)", "mean(debt)", "sd(consumption)/sd(output)", "corr(trade_balance,output)"}

// argentinaErrors are the targets' standard errors in the data, with blocks of four quarters.
var argentinaErrors = []float64{1.042, 6.61, 0.0536, 0.099}

func TestSmoothMomentsDoNotDependOnTheIncomeGrid(t *testing.T) {
	base := momentsOf(t, "argentina solver.smooth=true", argentinaTargets...)
	for economy, limit := range map[string]float64{
		"argentina solver.smooth=true grid.income=41": 0.2,
		"argentina solver.smooth=true grid.income=42": 0.2,
		"argentina grid.income=201":                   0.5, // what the smooth option stands in for
	} {
		for i, got := range momentsOf(t, economy, argentinaTargets...) {
			moved := math.Abs(got-base[i]) / argentinaErrors[i]
			t.Logf("%s: %s moves by %.3f standard errors", economy, argentinaTargets[i], moved)
			if moved > limit {
				t.Errorf("%s: %s moves by %.2f standard errors", economy, argentinaTargets[i], moved)
			}
		}
	}
}

func TestWelfareOfAnEconomyThatCannotBorrowIsItsIncome(t *testing.T) {
	// With no cost of default and instant forgiveness nobody lends, and income barely moves.
	const autarky = " commitment=0 haircut=1 reentry=1 default_output=9 innovation_sd=1e-7 grid.debt=11"
	weight := math.Pow(0.22, 1.0525)
	for economy, want := range map[string]float64{
		"argentina": 1,
		"greece":    0.8 + weight*math.Pow(0.2, -0.0525)/-0.0525,
	} {
		if got := momentsOf(t, economy+autarky, "welfare")[0]; !same(got, want, 1e-6) {
			t.Errorf("%s: welfare is %v, want %v", economy, got, want)
		}
	}
}

func TestHouseholdsAsPatientAsTheGovernmentHaveItsValue(t *testing.T) {
	got := momentsOf(t, "greece beta=0.8 risk_free_rate=0.25 economy.welfare_debt=0.4", "welfare", "value")
	if !same(got[0], (1-0.8)*got[1], 1e-7) {
		t.Errorf("welfare is %v, and the government's value is %v", got[0], got[1])
	}
}
