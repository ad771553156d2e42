package oneperiod

import (
	"cmp"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/internal/numeric/portable"
	"github.com/sovsmm/sovsmm/model"
)

// DomesticDebt is chapter 2: an impatient government that borrows from its households for a public good.
var DomesticDebt = model.Family{
	Name:    "domestic-debt",
	Summary: "one-period domestic debt with limited commitment (Wang 2015, chapter 2)",
	New: func() model.Model {
		return &domestic{Economy: fiscalTerms{defaultTerms(1), linearInIncome}, Numerics: defaultNumerics()}
	},
}

type taxSchedule string

const (
	linearInIncome taxSchedule = "income"
	linearInState  taxSchedule = "state"
)

type fiscalTerms struct {
	Terms
	TaxSchedule taxSchedule `toml:"tax_schedule"`
}

type domestic struct {
	Economy fiscalTerms `toml:"economy"`
	Numerics
}

type fiscalParameters struct {
	Parameters
	PublicGoodWeight float64 `name:"public_good_weight" range:"(0,inf)" meaning:"weight of the public good in utility"`
	TaxRate          float64 `name:"tax_rate" range:"(0,1)" meaning:"tax rate at middle income"`
	TaxSwing         float64 `name:"tax_swing" range:"(-1,1)" default:"0" meaning:"rise in the tax rate at the lowest income, and fall at the highest"`
}

var domesticSeries = append(commonSeries(),
	series{economy.Consumption, func(p *period) float64 { return 100 * portable.Log(p.output-p.spending) }},
	series{
		model.Quantity{Name: "gov_consumption", Meaning: "spending on the public good", Unit: "100 x log"},
		func(p *period) float64 { return 100 * portable.Log(p.spending) },
	},
	series{
		model.Quantity{Name: "primary_balance", Meaning: "taxes less spending", Unit: "% of output"},
		func(p *period) float64 { return 100 * p.surplus / p.output },
	},
)

func (m *domestic) Validate() error {
	return cmp.Or(
		validate(m.Economy.Terms, m.Numerics),
		setting.OneOf("economy.tax_schedule", m.Economy.TaxSchedule, linearInIncome, linearInState),
		// The egm solver inverts the marginal utility of spending as if it cost households nothing.
		setting.OneOf("solver.method", m.Solver.Method, monotone, textbook, quadratic),
	)
}

func (m *domestic) Describe() model.Description {
	return describe(model.Declare[fiscalParameters](), domesticSeries, m.Economy.Terms)
}

func (m *domestic) NewSolver(model.Host) (model.Solver, error) {
	return newSolver(m.Numerics, func(values []float64) primitives {
		p := model.Bind[fiscalParameters](values)
		return primitives{
			Parameters: p.Parameters, Terms: m.Economy.Terms, series: domesticSeries, weight: p.PublicGoodWeight, private: 1,
			taxRate: func(state int, logIncomes []float64) float64 {
				return p.TaxRate - float64(p.TaxSwing*m.Economy.TaxSchedule.position(state, logIncomes))
			},
		}
	}), nil
}

// position runs from -1 at the lowest income, through 0 at the middle one, to about 1 at the highest.
func (s taxSchedule) position(state int, logIncomes []float64) float64 {
	last := len(logIncomes) - 1
	if s == linearInState {
		return float64(2*state-last) / float64(last)
	}
	return portable.Expm1(logIncomes[state]) / portable.Sinh(logIncomes[last])
}
