// Package setting has the checks that Validate methods share. Each returns nil or an
// [Error], so cmp.Or of several gives the first failure.
package setting

import (
	"fmt"
	"math"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// An Error is a setting that cannot be used. Package model exports it as SettingError.
type Error struct {
	// Key is the dotted path from the top of the spec, as in "grid.debt".
	Key    string
	Reason string
}

func (e *Error) Error() string { return e.Key + ": " + e.Reason }

// Bad returns an Error with a formatted reason.
func Bad(key, format string, args ...any) error {
	return &Error{Key: key, Reason: fmt.Sprintf(format, args...)}
}

// OneOf checks that a setting is one of the valid choices.
func OneOf[S ~string](key string, choice S, valid ...S) error {
	if refusal := suggest.OneOf(choice, valid...); refusal != "" {
		return &Error{Key: key, Reason: refusal}
	}
	return nil
}

// Between checks that low <= x <= high.
func Between[N int | float64](key string, x, low, high N) error {
	if x >= low && x <= high {
		return nil
	}
	return Bad(key, "must be between %v and %v, not %v", low, high, x)
}

// Positive checks that x is finite and above zero.
func Positive(key string, x float64) error {
	if x > 0 && !math.IsInf(x, 0) {
		return nil
	}
	return Bad(key, "must be a positive number, not %v", x)
}
