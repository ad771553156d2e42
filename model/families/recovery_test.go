package families_test

import "testing"

// Each economy estimates two or three parameters from its own moments, starting away from them. The partial-default
// and monetary presets do so at full size, in their own packages.
func TestSlowRecoversEachFamily(t *testing.T) {
	const (
		budget        = " search.evaluations=200 search.chains=2 inference.points=10 inference.seeds=8 inference.resamples=0 inference.rounds=0"
		onePeriodSize = budget + " simulation.paths=10 solver.smooth=true income.method=tauchen income.width=3 grid.income=11 grid.debt=101"
		longTermBox   = budget + " estimate.beta=[0.8,0.92] estimate.d0= weighting.method=percentage"
		// With thresholds, an impatient government has several equilibria on so few debts, and the moments jump between
		// them. More debts and a wider transitory shock make the moments smooth.
		smoother = " transitory_sd=0.03 search.evaluations=400 search.chains=0"
	)
	for name, c := range map[string]struct {
		economy string
		start   []string
	}{
		"limited-commitment": {"argentina estimate.default_output=" + onePeriodSize, []string{"beta=0.94", "commitment=0.7"}},
		"domestic-debt":      {"greece estimate.risk_aversion= weighting.method=optimal" + onePeriodSize, []string{"beta=0.8", "default_output=0.94"}},
		"long-term":          {smallThresholds + longTermBox + smoother + " grid.debt=81 estimate.d1=[0.2,0.26]", []string{"beta=0.88", "d1=0.25"}},
		"long-term-taste": {
			smallTaste + withRecovery + longTermBox + " estimate.d1= estimate.recovery_rate=[0.2,0.6]", []string{"beta=0.85", "recovery_rate=0.3"},
		},
		"two-maturities": {smallMaturities + longTermBox + smoother + " grid.debt=25 grid.long_debt=13 estimate.d1=[0.2,0.26]", []string{"beta=0.88", "d1=0.25"}},
		"equations": {
			"bianchi-hatchondo-martinez grid.income=7 income.width=2 grid.debt=16 states.a.points=6 taste.choice=2e-3 taste.default=0.05" + budget,
			[]string{"beta=0.93", "cost=2.2", "high_risk_price=19"},
		},
		"partial-default-production": {
			productionEconomies["coarse"] + budget + " simulation.paths=100 estimate.penalty= estimate.recovery= estimate.recovery_elasticity=",
			[]string{"beta=0.9", "adjustment_cost=10"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			load(t, c.economy).CheckRecovery(0.05, c.start...)
		})
	}
}
