package kernel

import (
	"math"
	"testing"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
)

// The plans are held against a search over debt and default that knows no first-order condition.
func TestDebtorsOnEachPath(t *testing.T) {
	const penalty, recovery, step = 0.6, 0.4, 0.125
	for _, aversion := range []float64{2, 1, 3.5} {
		payoff, loans := CRRA(aversion), make([]Loan, 13)
		for j := range loans {
			debt := float64(j) * step
			gain := 1 - (1-debt*debt/3)*recovery
			loans[j] = Loan{debt, 1 - debt*debt/3, -debt * (0.2 + debt/5), math.Pow(gain/penalty, 1/aversion), gain, debt / recovery, penalty / gain}
		}
		value := func(resources, owes, debt, defaulted float64) float64 {
			j := min(int(debt/step), len(loans)-2)
			low, high, up := loans[j], loans[j+1], debt/step-float64(j)
			price, future := low.Price+up*(high.Price-low.Price), low.Future+up*(high.Future-low.Future)
			return payoff.Of(resources-owes+defaulted+price*(debt-recovery*defaulted)) - penalty*defaulted + future
		}
		for _, resources := range []float64{-9, 0.2, 0.9, 1.3, 2} {
			var owes [block]float64
			for i := 1; i < block; i++ {
				owes[i] = 3.5 * random.New(1).Uniform(i)
			}
			var inGo Plans
			OnEachPath(func(path Path) {
				d, got := Debtors{Aversion: aversion, Penalty: penalty, Recovery: recovery, Flat: 1e-9}, Plans{}
				for i, owed := range owes {
					low, weight := math.Modf(recovery * owed / step)
					d.Set(i, resources, owed, Kink{int32(low), int32(low + math.Ceil(weight)), weight}, loans)
				}
				d.Search(loans, 0, len(loans)-1)
				if d.Refine(loans, &got); path == Go {
					inGo = got
				} else if got != inGo {
					t.Errorf("%s, aversion %v: got %v, and Go has %v", path, aversion, got, inGo)
				}
			})
			for i, owed := range owes {
				best := math.Inf(-1)
				for n := range 301 * 31 {
					debt := 1.5 * float64(n/31) / 300
					best = max(best, value(resources, owed, debt, min(owed, debt/recovery)*float64(n%31)/30))
				}
				debt, defaulted, claimed := inGo.Debt[i], inGo.Defaulted[i], inGo.Value[i]
				if claimed < best-1e-6 || math.Abs(claimed-value(resources, owed, debt, defaulted)) > 1e-10 || defaulted > min(owed, debt/recovery) {
					t.Errorf("aversion %v, resources %v, debt %v: leaves %v and defaults on %v for %v, against %v", aversion, resources, owed, debt, defaulted, claimed, best)
				}
			}
		}
	}
}
