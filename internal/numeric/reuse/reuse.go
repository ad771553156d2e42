// Package reuse resizes slices in their own memory, so that an evaluation after the first allocates little.
package reuse

import "slices"

// Resized returns n elements, in the memory of s if they fit. Their values are arbitrary.
func Resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// Zeroed is Resized with every element zero.
func Zeroed[T any](s []T, n int) []T {
	s = Resized(s, n)
	clear(s)
	return s
}
