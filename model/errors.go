package model

import (
	"errors"
	"fmt"
)

// The ways in which Solve is expected to fail. Wrap them to give the cause.
var (
	ErrInvalidParameters = errors.New("invalid parameters")
	ErrNotConverged      = errors.New("not converged")
)

// A SettingError is a setting that cannot be used. Its key lets sovsmm name the line of the spec.
type SettingError struct {
	// Key is the dotted path from the top of the spec, as in "grid.debt".
	Key    string
	Reason string
}

func (e *SettingError) Error() string { return e.Key + ": " + e.Reason }

// BadSetting returns a SettingError with a formatted reason.
func BadSetting(key, format string, args ...any) error {
	return &SettingError{Key: key, Reason: fmt.Sprintf(format, args...)}
}
