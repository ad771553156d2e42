package monetary

import "github.com/sovsmm/sovsmm/internal/numeric/reuse"

// A schedule is the continuation at evenly spaced debts from zero, for one state of the shocks.
type schedule struct {
	step               float64
	value, money, bond []float64
	// risk is the chance of default next year. Only a government in good standing has it.
	risk []float64

	// These follow from the rest, by prepare.
	revenue, price []float64
	limit          float64
}

// prepare derives what every search of the schedule needs.
func (s *schedule) prepare(maxDefaultRisk float64) {
	s.revenue, s.price = reuse.Zeroed(s.revenue, len(s.value)), reuse.Zeroed(s.price, len(s.value))
	for j := range s.value {
		s.revenue[j], s.price[j] = s.node(j).revenue(float64(j)*s.step), s.node(j).bondPrice()
	}
	s.limit = s.riskLimit(maxDefaultRisk)
}

func (s *schedule) node(j int) continuation { return continuation{s.value[j], s.money[j], s.bond[j]} }

// at returns the continuation and its first two derivatives in debt.
func (s *schedule) at(debt float64) (level, slope, curvature continuation) {
	position, scale := debt/s.step, 1/s.step
	level.value, slope.value, curvature.value = cubic(s.value, position, scale)
	level.money, slope.money, curvature.money = cubic(s.money, position, scale)
	level.bond, slope.bond, curvature.bond = cubic(s.bond, position, scale)
	return level, slope, curvature
}

// cubic interpolates evenly spaced values with a continuous slope (Catmull-Rom), and continues in a
// straight line above them. Scale is nodes per unit, for the derivatives.
func cubic(f []float64, position, scale float64) (level, slope, curvature float64) {
	last := len(f) - 1
	j := min(int(position), last-1)
	t := position - float64(j)
	rise := f[j+1] - f[j]
	var left, right float64
	switch j {
	case 0:
		right = float64((f[2] - f[0]) / 2)
		left = float64(2*rise) - right
	case last - 1:
		left = float64((f[last] - f[last-2]) / 2)
		right = float64(2*rise) - left
		if t > 1 {
			return f[last] + float64(right*(t-1)), right * scale, 0
		}
	default:
		left, right = float64((f[j+1]-f[j-1])/2), float64((f[j+2]-f[j])/2)
	}
	square, cube := float64(3*rise)-float64(2*left)-right, left+right-2*rise
	return f[j] + float64(t*(left+float64(t*(square+float64(t*cube))))),
		(left + float64(t*(float64(2*square)+float64(3*t*cube)))) * scale,
		(float64(2*square) + float64(6*t*cube)) * scale * scale
}

// top is the highest debt of the schedule.
func (s *schedule) top() float64 { return s.step * float64(len(s.value)-1) }

// riskLimit returns the debt at which the chance of default first passes a bound, or the top.
func (s *schedule) riskLimit(bound float64) float64 {
	for j, risk := range s.risk {
		if risk <= bound {
			continue
		}
		if j == 0 {
			return 0
		}
		return s.step * (float64(j) - (risk-bound)/(risk-s.risk[j-1]))
	}
	return s.top()
}
