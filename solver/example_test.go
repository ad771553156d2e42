package solver_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/solver"
)

// The economy of Arellano (2008), on a small grid.
func Example() {
	const beta, rate, reentry, u = 0.953, 0.017, 0.282, solver.CRRA(2)
	income, err := solver.AR1{}.Chain(21, 0.945, 0.025)
	if err != nil {
		log.Fatal(err)
	}
	debt, bond := solver.NewGrid(101, 0, 0.4), solver.Bond{Service: 1}
	excluded := len(debt.Points)
	var borrowing solver.Choice

	e := solver.Economy{
		Process:     solver.Process{Exogenous: income, Debt: debt, Good: excluded, Reentry: reentry, Returns: []int{debt.Zero}},
		Borrower:    income.Discount(beta),
		Lenders:     income.Discount(1 / (1 + rate)),
		FirstPrices: slices.Repeat([]float64{bond.RiskFreePrice(rate)}, excluded),
		Decide: func(r solver.Row) {
			y := math.Exp(income.States[r.State])
			refuse := u.Of(min(y, 0.969)) + reentry*r.Future[debt.Zero] + (1-reentry)*r.Future[excluded]
			borrowing.Borrow(solver.Budget{Utility: u, Bond: bond, Income: y, Debt: debt.Points, Price: r.Price, Future: r.Future}, refuse-1)
			for owed, repay := range borrowing.Values {
				r.Value[owed], r.Payoff[owed] = solver.Logit(repay, refuse, 0)
				if r.Rule != nil {
					r.Rule.Add(owed, excluded, 1-r.Payoff[owed])
					borrowing.Each(owed, func(next int, _ float64) { r.Rule.Add(owed, next, r.Payoff[owed]) })
				}
			}
			if r.Value[excluded] = refuse; r.Rule != nil {
				r.Rule.Add(excluded, excluded, 1)
			}
		},
	}
	if err := e.Solve(context.Background(), solver.Iteration{}); err != nil {
		log.Fatal(err)
	}
	longRun, err := e.Stationary(context.Background(), 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a debt of 0.1 sells at %.3f at middle income\n", e.Price(income.Middle(), debt.Nearest(0.1)))
	fmt.Printf("%.1f defaults a century\n", 400*longRun.Defaults)
	// Output:
	// a debt of 0.1 sells at 0.665 at middle income
	// 2.9 defaults a century
}
