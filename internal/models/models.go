// Package models registers the built-in families. Each is in a package below this one.
package models

import (
	"github.com/sovsmm/sovsmm/internal/models/external"
	"github.com/sovsmm/sovsmm/internal/models/longterm"
	"github.com/sovsmm/sovsmm/internal/models/monetary"
	"github.com/sovsmm/sovsmm/internal/models/oneperiod"
	"github.com/sovsmm/sovsmm/internal/models/partial"
	"github.com/sovsmm/sovsmm/model"
)

func init() {
	model.Register(oneperiod.LimitedCommitment)
	model.Register(oneperiod.DomesticDebt)
	model.Register(longterm.Thresholds)
	model.Register(longterm.TasteShocks)
	model.Register(longterm.TwoMaturities)
	model.Register(partial.Family)
	model.Register(partial.ProductionFamily)
	model.Register(monetary.Family)
	model.Register(external.Family)
}
