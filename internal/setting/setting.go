// Package setting has the checks that Validate methods share. Each returns nil or a
// [model.SettingError], so cmp.Or of several gives the first failure.
package setting

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/suggest"
	"github.com/sovsmm/sovsmm/model"
)

// OneOf checks that a setting is one of the valid choices.
func OneOf[S ~string](key string, choice S, valid ...S) error {
	if refusal := suggest.OneOf(choice, valid...); refusal != "" {
		return &model.SettingError{Key: key, Reason: refusal}
	}
	return nil
}

// Between checks that low <= x <= high.
func Between[N int | float64](key string, x, low, high N) error {
	if x >= low && x <= high {
		return nil
	}
	return model.BadSetting(key, "must be between %v and %v, not %v", low, high, x)
}

// Positive checks that x is finite and above zero.
func Positive(key string, x float64) error {
	if x > 0 && !math.IsInf(x, 0) {
		return nil
	}
	return model.BadSetting(key, "must be a positive number, not %v", x)
}
