package oneperiod_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/solver"
)

// A referee recomputes the dissertation's equations from solution.csv, and shares no code with the solvers.
type referee struct {
	get      func(string) float64
	domestic bool
	capped   bool
	// between is how many choices are tried between two grid points.
	between int
	chain   solver.Chain
	states  [][]state
}

func (r referee) payoff(output, spending float64) float64 {
	sigma := r.get("risk_aversion")
	u := math.Log(spending)
	if sigma != 1 {
		u = math.Pow(spending, 1-sigma) / (1 - sigma)
	}
	if r.domestic {
		return output - spending + r.get("public_good_weight")*u
	}
	return u
}

func (r referee) tax(i int) float64 {
	if !r.domestic {
		return 1
	}
	return r.get("tax_rate") + r.get("tax_swing")*(1-2*float64(i)/float64(len(r.states)-1))
}

func (r referee) expect(i int, f func(next []state) float64) (total float64) {
	for j, p := range r.chain.Row(i) {
		total += p * f(r.states[j])
	}
	return total
}

func (r referee) price(i, b int) float64 {
	lambda, theta, rate := r.get("commitment"), r.get("reentry"), r.get("risk_free_rate")
	pi := r.expect(i, func(next []state) float64 {
		if next[b].debt > 0 && next[b].repay < next[b].refuse {
			return 1
		}
		return 0
	})
	return (lambda + (1-lambda)*(1-pi+theta*(1-r.get("haircut"))*pi/(theta+rate))) / (1 + rate)
}

func (r referee) defaultValue(i, b int) float64 {
	s, theta := r.states[i][b], r.get("reentry")
	output := r.get("default_output") * s.income
	if r.capped {
		output = min(s.income, r.get("default_output"))
	}
	owed := (1 - r.get("haircut")) * max(s.debt, 0)
	upper := max(1, slices.IndexFunc(r.states[i], func(s state) bool { return s.debt >= owed }))
	return r.payoff(output, r.tax(i)*output) + r.get("beta")*r.expect(i, func(next []state) float64 {
		low, high := next[upper-1], next[upper]
		reentered := low.repay + (high.repay-low.repay)*(owed-low.debt)/(high.debt-low.debt)
		return theta*reentered + (1-theta)*next[b].refuse
	})
}

func (r referee) repayValues(i int) []float64 {
	row, lambda := r.states[i], r.get("commitment")
	future := make([]float64, len(row))
	for b := range row {
		future[b] = r.get("beta") * r.expect(i, func(next []state) float64 {
			repay := next[b].repay
			return lambda*repay + (1-lambda)*max(repay, next[b].refuse)
		})
	}
	best := slices.Repeat([]float64{-1e10}, len(row))
	for step := 0; step <= (len(row)-1)*r.between; step++ {
		low, share := step/r.between, float64(step%r.between)/float64(r.between)
		high := min(low+1, len(row)-1)
		revenue := (1-share)*row[low].price*row[low].debt + share*row[high].price*row[high].debt
		for b, s := range row {
			if spending := r.tax(i)*s.income - s.debt + revenue; spending > 0 {
				best[b] = max(best[b], r.payoff(s.income, spending)+(1-share)*future[low]+share*future[high])
			}
		}
	}
	return best
}

func TestSolutionsSatisfyTheEquations(t *testing.T) {
	tauchen, hussey := solver.DefaultAR1(), solver.AR1{Method: solver.TauchenHussey}
	for _, c := range []struct {
		economy string
		income  solver.AR1
	}{
		{"argentina", tauchen},
		{"argentina grid.debt=61 solver.method=textbook", tauchen},
		{"argentina grid.debt=61 risk_aversion=1 commitment=0.5", tauchen},
		{"argentina grid.debt=41 grid.income=9 solver.method=egm", tauchen},
		{"argentina-stated grid.debt=101", hussey},
		{"arellano grid.income=11 grid.debt=100", tauchen},
		{"arellano-egm grid.income=9 grid.debt=41", tauchen},
		{"arellano-egm grid.income=9 grid.debt=41 risk_aversion=1 grid.debt_min=-0.1", tauchen},
		{"greece", hussey},
		{"greece grid.debt=60 tax_swing=0.02 solver.method=textbook", hussey},
	} {
		s := load(t, c.economy)
		values := map[string]float64{}
		for _, name := range s.ParameterNames() {
			values[name] = parameter(s, name)
		}
		r := referee{
			get: func(name string) float64 { return values[name] }, states: statesOf(solve(t, c.economy)), between: 1,
			domestic: s.Family == "domestic-debt", capped: !strings.Contains(c.economy, "arellano-egm"),
		}
		if strings.Contains(c.economy, "egm") {
			r.between = 200
		}
		var err error
		if r.chain, err = c.income.Chain(len(r.states), values["rho"], values["innovation_sd"]); err != nil {
			t.Fatal(err)
		}
		for i, row := range r.states {
			repay := r.repayValues(i)
			for b, got := range row {
				price, refuse := r.price(i, b), r.defaultValue(i, b)
				if !same(got.price, price, 1e-13) || !same(got.refuse, refuse, 1e-7) || !same(got.repay, repay[b], 1e-7) {
					t.Fatalf("%s: state %d, %d is %+v, and the equations give price %v, repay %v, default %v",
						c.economy, i, b, got, price, repay[b], refuse)
				}
			}
		}
	}
}
