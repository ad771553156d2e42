package longterm_test

import (
	"fmt"
	"testing"
)

// A cost that is proportional to income is one that both packages have.
const (
	sharedEconomy = " beta=0.8 reentry=0.282 risk_free_rate=0.017 rho=0.9 innovation_sd=0.03 grid.income=11 grid.debt=81" +
		" grid.debt_max=0.3 income.tails=lumped solver.tolerance=1e-10"
	onePeriod     = "arellano economy.default_cost=proportional default_output=0.97 grid.debt_min=0" + sharedEconomy
	shortMaturity = " maturing=1 d0=0.03 d1=0" + sharedEconomy
	// The taste preset with the definitions of the other.
	tasteAlike = "mihalache economy.debt_service=coupon coupon=0.03 economy.utility=crra economy.spread=difference economy.debt=closing income.unit_mean=false"
)

func TestOnePeriodMaturityIsTheOnePeriodModel(t *testing.T) {
	want := economy(onePeriod).solve(t)
	for _, family := range []string{"chatterjee-eyigungor transitory_sd=%[1]g", tasteAlike + " default_taste=%[1]g borrowing_taste=%[1]g"} {
		var priceGap, valueGap, lastGap float64
		for i, shock := range []float64{1e-2, 1e-4, 1e-6, 1e-8} {
			got := economy(fmt.Sprintf(family, shock) + shortMaturity).solve(t)
			priceGap, valueGap = greatestGap(column(got, "price"), column(want, "price")), greatestGap(column(got, "value"), column(want, "value"))
			t.Logf("shock %g: prices differ by %.2g and values by %.2g", shock, priceGap, valueGap)
			if i > 0 && valueGap > lastGap/10 {
				t.Errorf("%s: at %g the gap in values falls only from %g to %g", family, shock, lastGap, valueGap)
			}
			lastGap = valueGap
		}
		near(t, "the gap in prices", priceGap, 0, 1e-9)
		near(t, "the gap in values", valueGap, 0, 1e-7)
	}
}

// The economy is the working paper's. The two kinds of shock differ, so only their small effects may.
func TestMethodsAgree(t *testing.T) {
	moments := []string{"mean(spread)", "sd(spread)", "mean(debt)", "sd(consumption)/sd(output)", "welfare"}
	thresholds := economy("chatterjee-eyigungor transitory.in_default=zero").moments(t, moments...)
	taste := economy(tasteAlike+" beta=0.9546 d0=-0.18845 d1=0.24559 maturing=0.05 reentry=0.0385 risk_free_rate=0.01 rho=0.948503"+
		" innovation_sd=0.027092 income.tails=renormalised grid.income=50 grid.debt=350 grid.debt_max=1.5 solver.tolerance=1e-5"+
		" default_taste=2e-3 borrowing_taste=1e-4").moments(t, moments...)
	t.Log(moments, thresholds, taste)
	for i, name := range moments {
		near(t, name, taste[i], thresholds[i], 0.02*thresholds[i])
	}
}

func TestHeldStepsReachThePlainIterationsEquilibrium(t *testing.T) {
	const e = economy(smallThresholds + " solver.tolerance=1e-11")
	held, plain := e.solve(t), (e + " solver.held_steps=0").solve(t)
	near(t, "the gap in prices", greatestGap(column(held, "price"), column(plain, "price")), 0, 1e-8)
	near(t, "the gap in values", greatestGap(column(held, "value"), column(plain, "value")), 0, 1e-8)
}
