// Package families registers the built-in families, each of which is a package under model/internal.
package families

import (
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations"
	"github.com/sovsmm/sovsmm/model/internal/external"
	"github.com/sovsmm/sovsmm/model/internal/longterm/maturities"
	"github.com/sovsmm/sovsmm/model/internal/longterm/taste"
	"github.com/sovsmm/sovsmm/model/internal/longterm/thresholds"
	"github.com/sovsmm/sovsmm/model/internal/monetary"
	"github.com/sovsmm/sovsmm/model/internal/oneperiod"
	"github.com/sovsmm/sovsmm/model/internal/partial"
)

func init() {
	model.Register(oneperiod.LimitedCommitment)
	model.Register(oneperiod.DomesticDebt)
	model.Register(thresholds.Family)
	model.Register(taste.Family)
	model.Register(maturities.Family)
	model.Register(partial.Family)
	model.Register(partial.ProductionFamily)
	model.Register(monetary.Family)
	model.Register(equations.Family)
	model.Register(external.Family)
}
