package sample

import (
	"math"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

type price float64

func product(a, b float64) float64 { return a * b }

func sum(a, b float64) float64 { return a + b }

func Direct(a, b, c, d float64) float64 { return float64(a*b) - float64(c*d) }

func Halved(a, b float64) float64 { return float64(a/2) + b/3 }

func Named(a, b price) price { return 1 - price(a*b) }

func Assigned(a, b, c float64) float64 {
	t := float64(a * b)
	c += t
	return c
}

func Returned(a, b, c float64) float64 { return c - float64(product(a, b)) }

func Passed(a, b, c float64) float64 { return sum(float64(a*b), c) }

func Stored(x []float64, a float64) float64 {
	x[0] *= a
	return float64(x[0]) + 1
}

func Called(a float64) float64 { return float64(portable.Exp(a)*a) + math.Gamma(a) }

func Nested(a, b float64) float64 { return float64((float64(a*b)+1)*b) + 1 }

func Untouched(a, b float64, i int) float64 { return math.FMA(a, b, a*b) + a/b + float64(i*i+1) }
