package solver

// A Lottery is the end of a move that falls between two positions. The next period starts at High with
// probability Weight, and otherwise at Low, which is what linear interpolation between them means.
type Lottery struct {
	Low, High int32
	Weight    float64
}

// Interpolate returns the lottery's mean of a quantity that is given by position.
func (l Lottery) Interpolate(x []float64) float64 {
	return x[l.Low] + float64(l.Weight*(x[l.High]-x[l.Low]))
}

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

// scatter adds the mass that makes a move to its position, or to its lottery's two.
func (p *Process) scatter(moved []float64, next int, mass float64) {
	if next >= 0 {
		moved[next] += mass
		return
	}
	l := p.Lotteries[LotteryOf(next)]
	moved[l.Low] += float64(mass * (1 - l.Weight))
	moved[l.High] += float64(mass * l.Weight)
}

// mix interpolates between two rows of a matrix.
func (l Lottery) mix(row, matrix []float64) {
	low, high := rowOf(matrix, int(l.Low), len(row)), rowOf(matrix, int(l.High), len(row))
	for i := range row {
		row[i] = low[i] + float64(l.Weight*(high[i]-low[i]))
	}
}
