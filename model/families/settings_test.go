package families_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/spec"
)

// Each pair is the last setting that is allowed and the first that is not.
func TestSettingsAreRefusedJustPastTheirLimits(t *testing.T) {
	for _, c := range []struct{ economy, allowed, refused, message string }{
		{"argentina", "grid.debt_scale=1e-6", "grid.debt_scale=9e-7", "grid.debt_scale"},
		{"argentina", "grid.debt_scale=1e6", "grid.debt_scale=1.1e6", "grid.debt_scale"},
		{"argentina solver.smooth=true grid.income=101", "grid.income_split=10", "grid.income_split=11", "makes 1101 incomes"},
		{"argentina grid.income=100", "grid.debt=50000", "grid.debt=50001", "100 by 50001"},
		{"argentina solver.smooth=true", "", "income.method=rouwenhorst", "solver.smooth"},
		{"argentina solver.smooth=true", "", "income.tails=renormalised", "solver.smooth"},
		{"argentina solver.smooth=true", "", "economy.cannot_repay=default", "economy.cannot_repay"},
		{"argentina solver.method=egm", "", "economy.cannot_repay=default", "economy.cannot_repay"},
		{"greece", "solver.method=textbook", "solver.method=egm", "solver.method"},
		{"monetary", "grid.terms=20", "grid.terms=21", "21 polynomials"},
		{"monetary grid.income=1000 grid.spending=4", "grid.schedule=500", "grid.schedule=501", "2004000 states"},
		{"partial-default-production", "grid.capital_max=8.5", "grid.capital_max=8", "grid.capital_max"},
		{"partial-default-production grid.income=20 grid.debt=400", "grid.capital=1000", "grid.capital=1001", "8008000 states"},
		{"mihalache", "", "solver.held_steps=1", "solver.held_steps"},
		{"mihalache-risk-premium grid.income=143 grid.debt=10", "kernel.points=7", "kernel.points=9", "9 by 143"},
		{"mihalache-capital grid.debt=1000", "capital.points=100", "capital.points=101", "101 by 1000"},
		{"mihalache-capital grid.debt=1000 capital.points=100", "grid.income=40", "grid.income=41", "41 exogenous states"},
		{"chatterjee-eyigungor-maturities economy.trade=both grid.debt=1000", "grid.long_debt=20", "grid.long_debt=21", "1000 by 21"},
		{"chatterjee-eyigungor-maturities grid.debt=1000", "grid.long_debt=40", "grid.long_debt=41", "50 by 1000 by 41"},
	} {
		load(t, c.economy+" "+c.allowed)
		words := strings.Fields(c.economy + " " + c.refused)
		if _, err := spec.Load(words[0], words[1:]); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%v gives %v, want %q", words, err, c.message)
		}
	}
}

// A user can repeat a numerical check with --set, and it must be the model that was checked: one with more
// points that keeps the old range, or the same grids under another method.
func TestARefinementIsWhatItSaysAndLosesNoGround(t *testing.T) {
	eachEconomy(t, func(t *testing.T, economy string) {
		base := settingsOf(t, economy)
		for _, r := range base.Model.(model.Refiner).Refinements() {
			refined := settingsOf(t, economy+" "+r.Change)
			if !reflect.DeepEqual(refined.Model, r.Model) || reflect.DeepEqual(r.Model, base.Model) {
				t.Errorf("%s gives %+v, and the check uses %+v", r.Change, refined.Model, r.Model)
			}
			for change := range strings.FieldsSeq(r.Change) {
				key, _, _ := strings.Cut(change, "=")
				if strings.HasPrefix(key, "solver.") || base.setting(key) == nil {
					continue
				}
				growth := refined.number(key) - base.number(key)
				if slices.Contains([]string{"grid.debt_min", "grid.capital_min", "capital.low", "recovery.floor_band"}, key) {
					growth = -growth
				}
				if growth < 0 || math.Abs(refined.number(key)) > 3*math.Abs(base.number(key)) {
					t.Errorf("%s was %v", change, base.number(key))
				}
			}
		}
	})
}
