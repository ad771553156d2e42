// Package random gives draws that are addressed by index, so that they do not depend on the order in
// which they are taken. The generator is SplitMix64 (Steele, Lea and Flood 2014). It is written out
// here because saved runs rely on its exact bits.
package random

import (
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

const golden = 0x9e3779b97f4a7c15

// A Stream is an endless sequence of independent draws.
type Stream uint64

// New returns the stream of a seed.
func New(seed uint64) Stream { return Stream(mix(seed + golden)) }

// Split returns the independent stream with the given label, such as a path's or a shock's number.
func (s Stream) Split(label int) Stream { return Stream(mix(s.Bits(label) ^ 0x5851f42d4c957f2d)) }

// Bits returns draw i as 64 random bits.
func (s Stream) Bits(i int) uint64 { return mix(uint64(s) + uint64(i+1)*golden) }

// Uniform returns draw i, strictly between 0 and 1.
func (s Stream) Uniform(i int) float64 { return (float64(int64(s.Bits(i)>>12)) + 0.5) / (1 << 52) }

// Normal returns draw i from the standard normal distribution.
func (s Stream) Normal(i int) float64 { return portable.NormalQuantile(s.Uniform(i)) }

// Below returns draw i from 0 to n-1.
func (s Stream) Below(i, n int) int { return int(float64(s.Uniform(i)) * float64(n)) }

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Seed returns draw i as a simulation seed. It has 32 bits, which any external model can take.
func (s Stream) Seed(i int) uint64 { return s.Bits(i) >> 32 }
