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
