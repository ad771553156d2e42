package models

import (
	"github.com/sovsmm/sovsmm/internal/models/monetary"
	"github.com/sovsmm/sovsmm/model"
)

func init() { model.Register(monetary.Family) }
