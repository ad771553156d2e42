package taste

import (
	"cmp"
	"fmt"

	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/grids"
	"github.com/sovsmm/sovsmm/model/internal/longterm"
	"github.com/sovsmm/sovsmm/solver"
)

// Extensions are the tables that turn on those of Mihalache's section 4, in any combination.
type Extensions struct {
	Recovery Recovery `toml:"recovery"`
	Kernel   Kernel   `toml:"kernel"`
	Sunspot  Sunspot  `toml:"sunspot"`
	Capital  Capital  `toml:"capital"`
}

// Recovery is the [recovery] table.
type Recovery struct {
	Enabled bool `toml:"enabled"`
	// FloorBand is how far above the price floor a sale begins to be costly.
	FloorBand float64 `toml:"floor_band"`
}

// Kernel is the [kernel] table.
type Kernel struct {
	Enabled bool `toml:"enabled"`
	Points  int  `toml:"points"`
}

// Sunspot is the [sunspot] table.
type Sunspot struct {
	Enabled bool `toml:"enabled"`
}

// Capital is the [capital] table. Its points are evenly spaced between two multiples of the steady state.
type Capital struct {
	Enabled bool    `toml:"enabled"`
	Points  int     `toml:"points"`
	Low     float64 `toml:"low"`
	High    float64 `toml:"high"`
}

// extensionParameters are zero when their extension is off, which is the base model.
type extensionParameters struct {
	RecoveryRate float64 `name:"recovery_rate" range:"[0,1]" meaning:"share of the face value that is still owed after a default"`
	PriceFloor   float64 `name:"price_floor" range:"[0,inf)" meaning:"lowest price at which new debt may be sold" default:"0"`

	MeanRiskPrice float64 `name:"mean_risk_price" range:"[-5,5]" meaning:"mean fall in the lenders' log kernel for each standard deviation of the innovation to income"`
	RiskPriceRho  float64 `name:"risk_price_rho" range:"(-1,1)" meaning:"persistence of the price of risk"`
	RiskPriceSD   float64 `name:"risk_price_sd" range:"[0,5]" meaning:"long-run standard deviation of the price of risk"`

	SunspotProbability float64 `name:"sunspot_probability" range:"[0,1]" meaning:"probability that lenders stay away if that would force a default, per period"`

	CapitalShare   float64 `name:"capital_share" range:"(0,1)" meaning:"elasticity of output to capital"`
	Depreciation   float64 `name:"depreciation" range:"[0,1]" meaning:"share of capital that wears out, per period"`
	AdjustmentCost float64 `name:"adjustment_cost" range:"[0,inf)" meaning:"scale of the quadratic cost of changing capital"`
	CapitalTaste   float64 `name:"capital_taste" range:"(0,1]" meaning:"scale of the taste shocks to each level of capital"`
}

func defaultExtensions() Extensions {
	return Extensions{Recovery: Recovery{FloorBand: 0.02}, Kernel: Kernel{Points: 5}, Capital: Capital{Points: 21, Low: 0.9, High: 1.1}}
}

func (x Extensions) extended() bool {
	return x.Recovery.Enabled || x.Kernel.Enabled || x.Sunspot.Enabled || x.Capital.Enabled
}

// onlyIf returns the items that an extension adds to a list.
func onlyIf[T any](enabled bool, items ...T) []T {
	if !enabled {
		return nil
	}
	return items
}

func (x Extensions) unusedParameters() []string {
	names := onlyIf(!x.Recovery.Enabled, "recovery_rate", "price_floor")
	names = append(names, onlyIf(!x.Kernel.Enabled, "mean_risk_price", "risk_price_rho", "risk_price_sd")...)
	names = append(names, onlyIf(!x.Sunspot.Enabled, "sunspot_probability")...)
	return append(names, onlyIf(!x.Capital.Enabled, "capital_share", "depreciation", "adjustment_cost", "capital_taste")...)
}

func (k Kernel) states() int {
	if !k.Enabled {
		return 1
	}
	return k.Points
}

func (c Capital) levels() int {
	if !c.Enabled {
		return 1
	}
	return c.Points
}

// maxChoices bounds the pairs of capital and debt, all of which an exhaustive search tries in every state.
const maxChoices = 100_000

func (x Extensions) validate(grid longterm.Grid) error {
	err := cmp.Or(
		setting.Between("recovery.floor_band", x.Recovery.FloorBand, 0, 1),
		setting.Between("kernel.points", x.Kernel.Points, 1, 101),
		setting.Between("capital.points", x.Capital.Points, 1, 2001),
		setting.Between("capital.low", x.Capital.Low, 0.01, 1),
		setting.Between("capital.high", x.Capital.High, 1, 100),
	)
	exogenous, choices := grid.Income*x.Kernel.states(), grid.Debt*x.Capital.levels()
	switch {
	case err != nil:
		return err
	case x.Kernel.Points%2 == 0:
		return model.BadSetting("kernel.points", "must be odd, so that one is the mean, not %d", x.Kernel.Points)
	case x.Capital.Points > 1 && x.Capital.Low == x.Capital.High:
		return model.BadSetting("capital.high", "must be above capital.low; for fixed capital set capital.points = 1")
	case exogenous > solver.MaxStates:
		return model.BadSetting("kernel.points", "%d by %d incomes are more than the limit of %d exogenous states", x.Kernel.Points, grid.Income, solver.MaxStates)
	case choices > maxChoices:
		return model.BadSetting("capital.points", "%d by %d debts are more than the limit of %d choices", x.Capital.Points, grid.Debt, maxChoices)
	case exogenous*choices > longterm.MaxStates:
		return model.BadSetting("grid.debt", "%d exogenous states, %d levels of capital and %d debts are more than the limit of %d states",
			exogenous, x.Capital.levels(), grid.Debt, longterm.MaxStates)
	}
	return nil
}

// refinements refines the extensions' own grids, and narrows the band above a floor.
func (x Extensions) refinements(with func(Extensions) model.Model) (list []model.Refinement) {
	if finer := x; x.Recovery.Enabled && x.Recovery.FloorBand > 0 {
		finer.Recovery.FloorBand /= 2
		list = append(list, model.Refinement{Change: fmt.Sprintf("recovery.floor_band=%g", finer.Recovery.FloorBand), Model: with(finer)})
	}
	if finer := x; x.Kernel.states() > 1 {
		finer.Kernel.Points = 2*x.Kernel.Points - 1
		list = append(list, model.Refinement{Change: fmt.Sprintf("kernel.points=%d", finer.Kernel.Points), Model: with(finer)})
	}
	if finer := x; x.Capital.levels() > 1 {
		finer.Capital.Points = 2*x.Capital.Points - 1
		list = append(list, model.Refinement{Change: fmt.Sprintf("capital.points=%d", finer.Capital.Points), Model: with(finer)})
		var change string
		finer.Capital, change = x.Capital.wider()
		list = append(list, model.Refinement{Change: change, Model: with(finer)})
	}
	return grids.Valid(list...)
}
