package models

import (
	"github.com/sovsmm/sovsmm/internal/models/partial"
	"github.com/sovsmm/sovsmm/model"
)

func init() {
	model.Register(partial.Family)
	model.Register(partial.ProductionFamily)
}
