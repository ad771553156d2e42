// Package language reads the equations of a spec, and compiles them to a [Program]. docs/equations.md defines
// the notation.
package language

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/solver"
)

// Source is the tables of a spec that state an economy.
type Source struct {
	// Ranges has an interval, as in "(0,1)", for each parameter.
	Ranges    map[string]string `toml:"ranges,omitempty"`
	Shocks    map[string]Shock  `toml:"shocks,omitempty"`
	States    map[string]State  `toml:"states,omitempty"`
	Equations map[string]string `toml:"equations,omitempty"`
	// Default has the equations that differ in default and exclusion.
	Default   map[string]string `toml:"default,omitempty"`
	Exclusion Exclusion         `toml:"exclusion"`
	Taste     Taste             `toml:"taste"`
	Series    map[string]string `toml:"series,omitempty"`
}

// A Shock is an AR(1) with mean zero if it has an SD, and otherwise a chain of Values.
type Shock struct {
	Rho    string        `toml:"rho,omitempty"`
	SD     string        `toml:"sd,omitempty"`
	Points int           `toml:"points,omitempty"`
	Method solver.Method `toml:"method,omitempty"`
	Width  float64       `toml:"width,omitempty"`
	Tails  solver.Tails  `toml:"tails,omitempty"`

	Values []string `toml:"values,omitempty"`
	// Probabilities are those of independent draws. Transition has a row for each value.
	Probabilities []string   `toml:"probabilities,omitempty"`
	Transition    [][]string `toml:"transition,omitempty"`
}

// AR1 fills in the defaults.
func (s Shock) AR1() solver.AR1 {
	usual := solver.DefaultAR1()
	return solver.AR1{Method: cmp.Or(s.Method, usual.Method), Width: cmp.Or(s.Width, usual.Width), Tails: cmp.Or(s.Tails, usual.Tails)}
}

// Size is the number of its states.
func (s Shock) Size() int { return max(s.Points, len(s.Values)) }

// A State is an endogenous one beside debt, chosen on an even grid.
type State struct {
	Points int     `toml:"points"`
	Min    float64 `toml:"min"`
	Max    float64 `toml:"max"`
	// Start is where paths begin, at the nearest point.
	Start float64 `toml:"start"`
}

// Exclusion says what follows a default.
type Exclusion struct {
	Reentry string `toml:"reentry,omitempty"`
	// Haircut is the share of the debt that a default cancels. If it is empty all is, and no bond is left to price.
	Haircut string `toml:"haircut,omitempty"`
	// None lets the government borrow in the period of default.
	None bool `toml:"none,omitempty"`
}

// Taste has the scales of the Gumbel shocks, which are zero if empty.
type Taste struct {
	Default string `toml:"default,omitempty"`
	Choice  string `toml:"choice,omitempty"`
	// Negligible is the odds, against the likeliest choice, below which a choice is left out.
	Negligible float64 `toml:"negligible"`
}

// Limits on a source, which keep compiling it quick.
const (
	maxEntries = 200
	maxNodes   = 5000
	maxClaims  = 16
)

// The names that the language gives a meaning.
const (
	income   = "z"
	debt     = "b"
	standing = "d"
	onset    = "onset"
	value    = "V"
	missing  = "missing"

	output      = "y"
	consumption = "c"
	price       = "q"
	utility     = "utility"
	discount    = "discount"
	limit       = "limit"
)

var reserved = map[string]string{
	income: "the income shock", debt: "debt", standing: "1 in default", onset: "1 in the period of a default",
	value: "the government's value", missing: "the value that a series lacks", "and": "an operator", "or": "an operator",
}

var required = [][2]string{
	{output, `output, as in y = "exp(z)"`},
	{consumption, `consumption, as in c = "y - b + q*b'"`},
	{price, `the price of debt, as in q = "E[1 - d']/(1 + r)"`},
	{utility, `a period's utility, as in utility = "crra(c, risk_aversion)"`},
	{discount, `the discount factor, as in discount = "beta"`},
}

// Keys returns a table's keys in order.
func Keys[V any](table map[string]V) []string { return slices.Sorted(maps.Keys(table)) }

// checkNames refuses a name that is malformed or has two meanings.
func (s *Source) checkNames() error {
	taken := maps.Clone(reserved)
	for _, table := range []struct {
		key, meaning string
		names        []string
	}{
		{"parameters", "a parameter", Keys(s.Ranges)}, {"shocks", "a shock", Keys(s.Shocks)}, {"states", "a state", Keys(s.States)},
		{"equations", "", Keys(s.Equations)}, {"default", "", Keys(s.Default)}, {"series", "", Keys(s.Series)},
	} {
		if len(table.names) > maxEntries {
			return setting.Bad(table.key, "has %d entries, and the limit is %d", len(table.names), maxEntries)
		}
		for _, name := range table.names {
			_, isParameter := s.Ranges[name]
			switch key := table.key + "." + name; {
			case !expr.IsName(name) || strings.Contains(name, prime):
				return setting.Bad(key, "a name has only letters, digits and _")
			case taken[name] != "" && (table.key != "series" || isParameter):
				return setting.Bad(key, "%s is already %s: choose another name", name, taken[name])
			case table.meaning != "":
				taken[name] = table.meaning
			}
		}
	}
	for _, need := range required {
		if _, given := s.Equations[need[0]]; !given {
			return setting.Bad("equations", "must define %s", need[1])
		}
	}
	return nil
}

func (s *Source) checkExclusion() error {
	switch x := s.Exclusion; {
	case x.None && x.Reentry != "":
		return setting.Bad("exclusion.reentry", "has no meaning with exclusion.none")
	case x.None && x.Haircut != "":
		return setting.Bad("exclusion.haircut", "has no meaning with exclusion.none: write what is still owed in the budget of [default]")
	case !x.None && x.Reentry == "":
		return setting.Bad("exclusion", `needs the chance of regaining the market in each period, as in reentry = "theta", or else none = true`)
	}
	return nil
}

func (s Shock) check(key string) error {
	if len(s.Values) == 0 {
		if s.SD == "" || s.Probabilities != nil || s.Transition != nil {
			return setting.Bad(key, "needs either sd and points, for a normal shock, or values with probabilities or a transition")
		}
		return cmp.Or(
			setting.Between(key+".points", s.Points, 1, 199),
			setting.Between(key+".width", s.AR1().Width, 0.1, 20),
			setting.OneOf(key+".method", s.AR1().Method, solver.Tauchen, solver.TauchenHussey, solver.Rouwenhorst),
			setting.OneOf(key+".tails", s.AR1().Tails, solver.Lumped, solver.Renormalised),
		)
	}
	n := len(s.Values)
	switch {
	case s.SD+s.Rho+string(s.Method)+string(s.Tails) != "" || s.Points != 0 || s.Width != 0:
		return setting.Bad(key, "has values, so it takes only probabilities or a transition")
	case (s.Probabilities == nil) == (s.Transition == nil):
		return setting.Bad(key, "needs either probabilities, for independent draws, or a transition with a row for each value")
	case s.Probabilities != nil && len(s.Probabilities) != n:
		return setting.Bad(key+".probabilities", "must have one entry for each of the %d values", n)
	case s.Transition != nil && (len(s.Transition) != n || slices.ContainsFunc(s.Transition, func(row []string) bool { return len(row) != n })):
		return setting.Bad(key+".transition", "must have %d rows of %[1]d probabilities, one for each value", n)
	}
	return nil
}

// prime is a letter that looks like one, so that the parser of expressions takes it as part of a name.
const prime = "ʹ"

var (
	toParser   = strings.NewReplacer("'", prime, "′", prime, "’", prime, "[", "(", "]", ")", "\n", " ", "\r", " ")
	fromParser = strings.NewReplacer(prime, "'")
)

func parse(key, text string) (*expr.Node, error) {
	tree, err := expr.Parse(toParser.Replace(text))
	if err == nil {
		return tree, nil
	}
	reason := fromParser.Replace(err.Error())
	switch {
	case strings.Contains(toParser.Replace(text), ")"+prime):
		reason += ". A prime follows a name: give that part a name of its own"
	case strings.Contains(text, "**"):
		reason += ". A power is written x^2"
	case strings.Contains(text, "(+1)"):
		reason += ". Tomorrow's x is written x'"
	case strings.Contains(reason, "expected an operator"):
		reason += ". A product needs its *"
	}
	return nil, setting.Bad(key, "%s", reason)
}
