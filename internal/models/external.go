package models

import (
	"github.com/sovsmm/sovsmm/internal/models/external"
	"github.com/sovsmm/sovsmm/model"
)

func init() { model.Register(external.Family) }
