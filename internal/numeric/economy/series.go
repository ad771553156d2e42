// Package economy has the pieces that the built-in families share and users do not need: the series that
// have a common meaning, and the shocks of a simulation.
package economy

import "github.com/sovsmm/sovsmm/model"

// The series that mean the same in every model that has them.
var (
	Output       = model.Quantity{Name: "output", Meaning: "output, after any cost of default", Unit: "100 x log"}
	Consumption  = model.Quantity{Name: "consumption", Meaning: "private consumption", Unit: "100 x log"}
	Spread       = model.Quantity{Name: "spread", Meaning: "yield over the risk-free rate", Unit: "% a year"}
	Debt         = model.Quantity{Name: "debt", Meaning: "debt owed", Unit: "% of a period's output"}
	TradeBalance = model.Quantity{Name: "trade_balance", Meaning: "output less consumption", Unit: "% of output"}
	DebtLevel    = model.Quantity{Name: "debt_level", Meaning: "debt at the start of the period", Unit: "model units"}
)

// CheckDebtRange validates grid.debt_min and grid.debt_max.
func CheckDebtRange(low, high float64) error {
	if !(low <= 0 && low >= -1e6) {
		return model.BadSetting("grid.debt_min", "must be zero, or negative to allow saving, not %v", low)
	}
	if !(high >= 1e-6 && high <= 1e6) {
		return model.BadSetting("grid.debt_max", "must be between 1e-6 and 1e6, not %v", high)
	}
	return nil
}
