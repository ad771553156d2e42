package sample

import (
	"math"
)

type price float64

func product(a, b float64) float64 { return a * b }

func sum(a, b float64) float64 { return a + b }

func Direct(a, b, c, d float64) float64 { return a*b - c*d }

func Halved(a, b float64) float64 { return a/2 + b/3 }

func Named(a, b price) price { return 1 - a*b }

func Assigned(a, b, c float64) float64 {
	t := a * b
	c += t
	return c
}

func Returned(a, b, c float64) float64 { return c - product(a, b) }

func Passed(a, b, c float64) float64 { return sum(a*b, c) }

func Stored(x []float64, a float64) float64 {
	x[0] *= a
	return x[0] + 1
}

func Called(a float64) float64 { return math.Exp(a)*a + math.Gamma(a) }

func Nested(a, b float64) float64 { return (a*b+1)*b + 1 }

func Untouched(a, b float64, i int) float64 { return math.FMA(a, b, a*b) + a/b + float64(i*i+1) }
