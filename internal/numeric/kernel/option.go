package kernel

import "math"

// An Option is a choice between repaying and refusing, which is closed with probability Commitment.
type Option struct {
	Commitment float64
	// Recovery is the share of face value that lenders expect where refusing is preferred.
	Recovery float64
}

var vectorExercise [3]func(value, paid, repay, refuse, face *float64, n int, keep, drop, recovery float64)

// Exercise writes each state's expected value to the borrower and payment to lenders. Refusing needs a
// strict gain, and a positive face value.
func (o Option) Exercise(value, paid, repay, refuse, face []float64) {
	n := len(face)
	value, paid, repay, refuse = value[:n], paid[:n], repay[:n], refuse[:n]
	done := vectorised(n)
	if done > 0 {
		vectorExercise[active](&value[0], &paid[0], &repay[0], &refuse[0], &face[0], done, o.Commitment, 1-o.Commitment, o.Recovery)
	}
	for i := done; i < n; i++ {
		value[i], paid[i] = repay[i], face[i]
		if face[i] > 0 && refuse[i] > repay[i] {
			value[i], paid[i] = math.FMA(1-o.Commitment, refuse[i], o.Commitment*repay[i]), o.Recovery*face[i]
		}
	}
}
