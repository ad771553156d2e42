package language

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/numeric/economy"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
)

// A Report is a series that moments can name.
type Report struct {
	model.Quantity
	// History computes it from whole series of the [Period], if it looks back. Otherwise it is nil.
	History *algebra.Node
}

// usualSeries are those of every model, unless it defines them otherwise.
var usualSeries = map[string]string{
	economy.Output.Name:       "100*log(y)",
	economy.Consumption.Name:  "100*log(c)",
	economy.Debt.Name:         "100*b/y",
	economy.TradeBalance.Name: "100*(y - c)/y",
	economy.DebtLevel.Name:    debt,
	"price":                   price,
}

var usualUnits = []model.Quantity{economy.Output, economy.Consumption, economy.Spread, economy.Debt, economy.TradeBalance, economy.DebtLevel}

const longestLag = 1000

func (b *builder) reports() {
	texts := maps.Clone(usualSeries)
	for name := range b.States {
		texts[name] = name
	}
	for _, name := range Keys(texts) {
		_, isState := b.States[name]
		if _, given := b.Series[name]; given && (isState || name == economy.DebtLevel.Name) {
			b.fail("series."+name, "is a state's own series, which the warnings read: choose another name")
		} else if slices.Contains(b.Parameters, name) {
			b.fail("parameters."+name, "%s is already a series: choose another name", name)
		}
	}
	maps.Copy(texts, b.Series)
	for now := range b.Periods {
		b.Periods[now].Series = slices.Repeat([]*algebra.Node{b.Number(math.NaN())}, len(texts))
	}
	for i, name := range Keys(texts) {
		report := Report{Quantity: model.Quantity{Name: name, Meaning: strings.Join(strings.Fields(texts[name]), " ")}}
		if at := slices.IndexFunc(usualUnits, func(q model.Quantity) bool { return q.Name == name }); at >= 0 {
			report.Unit = usualUnits[at].Unit
		}
		at := use{key: "series." + name}
		if tree := b.tree(at.key, texts[name]); looksBack(tree) {
			report.History = b.history(at, tree)
		} else {
			b.observe(at.key, tree, i)
		}
		b.Reports = append(b.Reports, report)
	}
}

// SumsShocks reports whether a series has a cumsum of something that the shocks move.
func (p *Program) SumsShocks(series string) bool {
	history := p.Reports[slices.IndexFunc(p.Reports, func(r Report) bool { return r.Name == series })].History
	moves := func(n *algebra.Node) bool {
		return n.Op == algebra.Input && n.Has(algebra.Series) && p.Periods[model.Repaying].Series[n.Index].Has(algebra.Shock)
	}
	return history != nil && slices.ContainsFunc(algebra.Order(history), func(n *algebra.Node) bool {
		return n.Op == algebra.Sum && slices.ContainsFunc(algebra.Order(n), moves)
	})
}

// observe makes an expression one of each period's series.
func (b *builder) observe(key string, tree *expr.Node, index int) {
	for now := range b.Periods {
		at := use{key, model.Standing(now)}
		b.Periods[now].Series[index] = b.today(at, b.expression(at, tree))
	}
}

func looksBack(n *expr.Node) bool {
	return n.Kind == expr.Call && n.Name != "E" && (n.Name == "lag" || n.Name == "cumsum" || slices.ContainsFunc(n.Args, looksBack))
}

func (b *builder) history(at use, n *expr.Node) *algebra.Node {
	switch {
	case !looksBack(n):
		index := len(b.Periods[0].Series)
		for now := range b.Periods {
			b.Periods[now].Series = append(b.Periods[now].Series, nil)
		}
		b.observe(at.key, n, index)
		return b.Input(algebra.Series, index)
	case n.Name == "cumsum" && len(n.Args) == 1 && n.Condition == nil:
		return b.Apply(algebra.Sum, b.history(at, n.Args[0]))
	case n.Name == "lag" && len(n.Args) <= 2 && n.Condition == nil:
		periods := 1.0
		if len(n.Args) == 2 {
			periods = n.Args[1].Value
		}
		if periods >= 1 && periods <= longestLag && periods == math.Trunc(periods) {
			return b.Apply(algebra.Lag, b.history(at, n.Args[0]), b.Number(periods))
		}
		fallthrough
	case n.Name == "lag" || n.Name == "cumsum":
		return b.fail(at.key, "write cumsum(x), lag(x), or lag(x, 4) with a whole number from 1 to %d", longestLag)
	}
	return b.call(at, n, b.history)
}
