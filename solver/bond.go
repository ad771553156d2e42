package solver

// A Bond pays Service on each unit, of which the share Remaining is still owed in the next period. A
// one-period bond is Bond{Service: 1}.
type Bond struct{ Service, Remaining float64 }

// Payoff is what a unit is worth to its holder when it is honoured and trades at price.
func (b Bond) Payoff(price float64) float64 { return b.Service + float64(b.Remaining*price) }

// RiskFreePrice is the price of a unit that is always honoured.
func (b Bond) RiskFreePrice(rate float64) float64 { return b.Service / (1 + rate - b.Remaining) }

// Yield is the rate per period that discounts the promised payments to price.
func (b Bond) Yield(price float64) float64 { return b.Service/price + b.Remaining - 1 }

// Proceeds is what moving the debt from owed to next brings in, after the service on owed.
func (b Bond) Proceeds(owed, next, price float64) float64 {
	return float64(price*(next-float64(b.Remaining*owed))) - float64(b.Service*owed)
}
