package country

import (
	"fmt"
	"math"
	"strconv"

	"github.com/sovsmm/sovsmm/data/detrend"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
)

// rounded keeps the digits that a person would write.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 5, 64), 64)
	return x
}

// A conversion gives a parameter's value for a period as long as k of the preset's.
type conversion func(x, k float64) float64

func compounded(x, k float64) float64 { return math.Copysign(portable.Pow(math.Abs(x), k), x) }
func hazard(x, k float64) float64     { return 1 - portable.Pow(1-x, k) }

// conversions has the parameters that depend on the length of a period, but for the income process and the coupon.
var conversions = map[string]conversion{
	"beta": compounded, "commitment": compounded, "risk_price_rho": compounded,
	"reentry": hazard, "maturing": hazard, "depreciation": hazard, "sunspot_probability": hazard,
	"risk_free_rate":  func(x, k float64) float64 { return portable.Pow(1+x, k) - 1 },
	"transitory_sd":   func(x, k float64) float64 { return x / math.Sqrt(k) },
	"mean_risk_price": func(x, k float64) float64 { return x * math.Sqrt(k) },
	"risk_price_sd":   func(x, k float64) float64 { return x * math.Sqrt(k) },
	// Values are sums over fewer periods, and the shocks are on their scale.
	"default_taste": func(x, k float64) float64 { return x / k }, "borrowing_taste": func(x, k float64) float64 { return x / k },
	"capital_taste": func(x, k float64) float64 { return x / k },
}

// convertParameters changes the length of the model's period.
func (a *adapter) convertParameters() {
	p, k := a.spec.Parameters, a.stretch
	before := map[string]float64{}
	for name, x := range p {
		before[name] = x
	}
	convert := func(name string, f conversion) {
		if _, has := p[name]; !has || k == 1 {
			return
		}
		p[name] = rounded(f(p[name], k))
		a.converted[name] = fmt.Sprintf("%g a %s", rounded(before[name]), periodName(a.presetFrequency))
		if bounds, has := a.spec.Estimate[name]; has {
			a.spec.Estimate[name] = [2]float64{rounded(f(bounds[0], k)), rounded(f(bounds[1], k))}
		}
	}
	for name, f := range conversions {
		convert(name, f)
	}
	if _, has := a.series["output"]; !has { // the sum of k innovations, as they fade
		rho := before["rho"]
		convert("innovation_sd", func(x, k float64) float64 {
			return x * math.Sqrt((1-portable.Pow(float64(rho*rho), k))/(1-float64(rho*rho)))
		})
		convert("rho", compounded)
	}
	if p["maturing"] < 1 { // a safe bond keeps its price
		convert("coupon", func(coupon, _ float64) float64 {
			price := (before["maturing"] + float64((1-before["maturing"])*coupon)) / (before["maturing"] + before["risk_free_rate"])
			return max(0, (float64(price*(p["maturing"]+p["risk_free_rate"]))-p["maturing"])/(1-p["maturing"]))
		})
	}
}

// convertFilter keeps the cycles that a filter passes, by Ravn and Uhlig's (2002) rule for the HP filter.
func convertFilter(f detrend.Filter, k float64) detrend.Filter {
	f.Smoothing = rounded(f.Smoothing / (k * k * k * k))
	if f.Method == detrend.Hamilton {
		f.Horizon, f.Lags = max(1, int(float64(f.Horizon)/k)), max(1, int(float64(f.Lags)/k))
	}
	return f
}
