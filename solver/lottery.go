package solver

// A Lottery is the end of a move that falls between two positions. The next period starts at High with
// probability Weight, and otherwise at Low, which is what linear interpolation between them means.
type Lottery struct {
	Low, High int32
	Weight    float64
}

// Interpolate returns the lottery's mean of a quantity that is given by position.
func (l Lottery) Interpolate(x []float64) float64 { return x[l.Low] + l.Weight*(x[l.High]-x[l.Low]) }

// ToLottery returns the Next of a move that ends in Process.Lotteries[i]. It is negative.
func ToLottery(i int) int { return ^i }

// LotteryOf undoes ToLottery.
func LotteryOf(next int) int { return ^next }

// land returns the position to which a lottery and its draw lead.
func (p *Process) land(next int, draw float64) int {
	l := p.Lotteries[LotteryOf(next)]
	if draw < l.Weight {
		return int(l.High)
	}
	return int(l.Low)
}

// scatter adds the mass that enters a lottery to its two positions.
func (p *Process) scatter(moved []float64, next int, mass float64) {
	l := p.Lotteries[LotteryOf(next)]
	moved[l.Low] += mass * (1 - l.Weight)
	moved[l.High] += mass * l.Weight
}
