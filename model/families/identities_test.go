// These tests restate each model's definitions from its page of the manual. They see what a user sees, which
// is series, statistics and solution.csv, and so share no code with a solver.
package families_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

// A family's economies are small, and between them make every series move.
var families = map[string]struct {
	identities func(*history)
	economies  map[string]string
}{
	"limited-commitment":         {onePeriodIdentities, limitedCommitmentEconomies},
	"domestic-debt":              {onePeriodIdentities, domesticDebtEconomies},
	"long-term":                  {longTermIdentities, thresholdEconomies},
	"long-term-taste":            {longTermIdentities, tasteEconomies},
	"two-maturities":             {twoMaturityIdentities, twoMaturityEconomies},
	"partial-default":            {partialDefaultIdentities, endowmentEconomies},
	"partial-default-production": {partialDefaultIdentities, productionEconomies},
	"monetary":                   {monetaryIdentities, monetaryEconomies},
}

// ofTheSolver are statistics that describe a solve and not an economy.
var ofTheSolver = []string{"iterations", "residual", "value_residual", "price_residual"}

func eachEconomy(t *testing.T, test func(t *testing.T, economy string)) {
	for name, family := range families {
		for label, economy := range family.economies {
			t.Run(name+"/"+label, func(t *testing.T) { test(t, economy) })
		}
	}
}

func TestEverySeriesMeetsAnIdentity(t *testing.T) {
	for _, registered := range model.Families() {
		if registered.Name == "external" || registered.Name == "equations" { // their series are the user's
			continue
		}
		t.Run(registered.Name, func(t *testing.T) {
			family, known := families[registered.Name]
			if !known {
				t.Fatal("the family has no identities")
			}
			checked, ran := map[string]bool{}, 0
			for name, economy := range family.economies {
				t.Run(name, func(t *testing.T) {
					h := simulate(t, economy, 20_000)
					family.identities(h)
					h.longRun()
					described := h.Model.Describe()
					for _, q := range slices.Concat(described.Series, described.Statistics) {
						checked[q.Name] = checked[q.Name] || h.checked[q.Name] || slices.Contains(ofTheSolver, q.Name)
					}
					ran++
				})
			}
			var unchecked []string
			for name, is := range checked {
				if !is {
					unchecked = append(unchecked, name)
				}
			}
			if len(unchecked) > 0 && ran == len(family.economies) {
				t.Errorf("no identity tests %s", strings.Join(unchecked, ", "))
			}
		})
	}
}
