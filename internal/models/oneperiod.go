package models

import (
	"github.com/sovsmm/sovsmm/internal/models/oneperiod"
	"github.com/sovsmm/sovsmm/model"
)

func init() {
	model.Register(oneperiod.LimitedCommitment)
	model.Register(oneperiod.DomesticDebt)
}
