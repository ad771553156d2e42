package model

import (
	"errors"

	"github.com/sovsmm/sovsmm/internal/input/setting"
)

// The ways in which Solve is expected to fail. Wrap them to give the cause.
var (
	ErrInvalidParameters = errors.New("invalid parameters")
	ErrNotConverged      = errors.New("not converged")
)

// A SettingError is a setting that cannot be used. Its field Key is the dotted path from the top of the
// spec, as in "grid.debt", which lets sovsmm name the line. Its field Reason says what is wrong.
type SettingError = setting.Error

// BadSetting returns a SettingError with a formatted reason.
func BadSetting(key, format string, args ...any) error { return setting.Bad(key, format, args...) }
