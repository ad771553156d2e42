package models

import (
	"github.com/sovsmm/sovsmm/internal/models/longterm"
	"github.com/sovsmm/sovsmm/model"
)

func init() {
	model.Register(longterm.Thresholds)
	model.Register(longterm.TasteShocks)
}
