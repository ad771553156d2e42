package language

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
)

// A builder turns text into nodes. It keeps its first error, and after one returns only zeros.
type builder struct {
	*Source
	*Program
	err error

	trees map[string]*expr.Node
	built map[use]*algebra.Node
	// open is the definitions that are being built, outermost first.
	open      []string
	exogenous map[string]bool
	// tomorrows has the name of each input of that kind, as it is written a period later.
	tomorrows []string
	// unknown is a variable that stands as an input, or is empty.
	unknown string
}

// A use is an equation, by its key in the spec, in one kind of period.
type use struct {
	key      string
	standing model.Standing
}

func (b *builder) fail(key, format string, args ...any) *algebra.Node {
	if b.err == nil {
		b.err = setting.Bad(key, format, args...)
	}
	return b.Number(0)
}

func (b *builder) tree(key, text string) *expr.Node {
	if b.trees[key] == nil {
		tree, err := parse(key, text)
		if err != nil {
			if tree = new(expr.Node); b.err == nil {
				b.err = err
			}
		}
		b.trees[key], b.Texts[key] = tree, text
	}
	return b.trees[key]
}

func (b *builder) text(at use, text string) *algebra.Node {
	return b.expression(at, b.tree(at.key, text))
}

func (b *builder) expression(at use, n *expr.Node) *algebra.Node {
	switch {
	case len(b.Nodes) > maxNodes:
		return b.fail(at.key, "the equations come to more than the limit of %d operations", maxNodes)
	case b.err != nil || n.Kind == expr.Number:
		return b.Number(n.Value)
	case n.Kind == expr.Name:
		return b.name(at, n.Name)
	case n.Name == "lag" || n.Name == "cumsum":
		return b.fail(at.key, "%s can be used only in [series], outside any E[...]: the past is no state", n.Name)
	}
	return b.call(at, n, b.expression)
}

type function struct {
	op        algebra.Op
	arguments int
}

var functions = map[string]function{
	"exp": {algebra.Exp, 1}, "log": {algebra.Log, 1}, "sqrt": {algebra.Sqrt, 1}, "abs": {algebra.Abs, 1}, "normal_cdf": {algebra.NormalCDF, 1},
	"min": {algebra.Min, 2}, "max": {algebra.Max, 2}, "if": {algebra.If, 3}, "crra": {algebra.CRRA, 2}, "E": {arguments: 1},
}

var operators = map[string]algebra.Op{
	"+": algebra.Add, "-": algebra.Sub, "*": algebra.Mul, "/": algebra.Div, "^": algebra.Pow, "and": algebra.And, "or": algebra.Or,
	"<": algebra.Less, "<=": algebra.AtMost, ">": algebra.Less, ">=": algebra.AtMost, "==": algebra.Equal, "!=": algebra.Equal,
}

func (b *builder) call(at use, n *expr.Node, argument func(use, *expr.Node) *algebra.Node) *algebra.Node {
	var args []*algebra.Node
	if n.Name == "-" && len(n.Args) == 1 {
		args = append(args, b.Number(0))
	}
	f, known := functions[n.Name]
	if op, is := operators[n.Name]; is {
		f, known = function{op, 2 - len(args)}, true
	}
	written := fromParser.Replace(n.Name)
	switch {
	case !known && slices.Contains(b.names(), strings.TrimRight(n.Name, prime)):
		return b.fail(at.key, "%s is a variable, and takes no arguments: write it alone, or with * before a bracket", written)
	case !known:
		return b.fail(at.key, "%s", suggest.Unknown("function", written, Keys(functions)))
	case n.Condition != nil:
		return b.fail(at.key, "%s takes no condition after a bar: every expectation is given today's state", written)
	case len(n.Args) != f.arguments:
		return b.fail(at.key, "%s has %d arguments, and must have %d", fromParser.Replace(n.Text), len(n.Args), f.arguments)
	}
	for _, arg := range n.Args {
		args = append(args, argument(at, arg))
	}
	b.Graph.Source = at.key
	switch n.Name {
	case "E":
		return b.expectation(at, args[0])
	case ">", ">=":
		slices.Reverse(args)
	case "!=":
		return b.Apply(algebra.Sub, b.Number(1), b.Apply(f.op, args...))
	}
	return b.Apply(f.op, args...)
}

// names lists all that an expression can use.
func (b *builder) names() []string {
	names := slices.Concat(b.Parameters, b.ShockNames, Keys(b.States), Keys(b.Equations), Keys(b.Default), []string{debt, standing, onset, value, missing})
	slices.Sort(names)
	return slices.Compact(names)
}

func (b *builder) name(at use, written string) *algebra.Node {
	name := strings.TrimRight(written, prime)
	primes := strings.Count(written[len(name):], prime)
	_, isState := b.States[name]
	parameter, shock := slices.Index(b.Parameters, name), slices.Index(b.ShockNames, name)
	switch {
	case !slices.Contains(b.names(), name):
		return b.unknownName(at.key, name)
	case (name == debt || isState) && primes < 2:
		return b.state(at.standing, name, primes == 1)
	case (name == debt || isState) && primes == 2:
		return b.tomorrow(name + prime)
	case primes > 1:
		return b.fail(at.key, "%s is more than one period ahead: define a variable as E[%s'], and use tomorrow's", fromParser.Replace(written), name)
	case parameter >= 0 && primes > 0:
		return b.fail(at.key, "%s is a parameter, so it takes no prime", name)
	case parameter >= 0:
		b.Used[name] = true
		return b.Input(algebra.Parameter, parameter)
	case shock >= 0:
		return b.Input([]algebra.Set{algebra.Shock, algebra.NextShock}[primes], shock)
	case primes == 1 && b.isExogenous(name):
		return b.Replace(b.variable(use{at.key, model.Repaying}, name), func(input *algebra.Node) *algebra.Node {
			if input.Has(algebra.Shock) {
				return b.Input(algebra.NextShock, input.Index)
			}
			return input
		})
	case primes == 1:
		return b.tomorrow(name)
	case name == value:
		return b.fail(at.key, "today's V is what the government maximises, so only tomorrow's can be used, as in E[V']")
	case name == missing:
		return b.Number(math.NaN())
	case name == standing && at.standing != model.Repaying, name == onset && at.standing == model.Defaulting:
		return b.Number(1)
	case name == standing || name == onset:
		return b.Number(0)
	}
	return b.variable(at, name)
}

func (b *builder) unknownName(key, name string) *algebra.Node {
	if _, is := b.Series[name]; is {
		return b.fail(key, "%s is a series, which only moments can use: define it in [equations] too", name)
	}
	return b.fail(key, "%s; a new parameter needs a value in [parameters]", suggest.Unknown("name", fromParser.Replace(name), b.names()))
}

func (b *builder) state(now model.Standing, name string, next bool) *algebra.Node {
	cancelled := b.Exclusion.Haircut == "" && (now == model.Excluded || now == model.Defaulting && next && !b.Exclusion.None)
	switch {
	case name != debt && next:
		return b.Input(algebra.NextAsset, 0)
	case name != debt:
		return b.Input(algebra.Asset, 0)
	case cancelled:
		return b.Number(0)
	case next:
		return b.Input(algebra.NextDebt, 0)
	}
	return b.Input(algebra.Debt, 0)
}

func (b *builder) tomorrow(name string) *algebra.Node {
	if !slices.Contains(b.tomorrows, name) {
		b.tomorrows = append(b.tomorrows, name)
	}
	return b.Input(algebra.Tomorrow, slices.Index(b.tomorrows, name))
}

// definition returns the key and the text that define a variable. In [default], a variable's own name stands
// for its definition in [equations].
func (b *builder) definition(at use, name string) (key, text string, found bool) {
	text, overridden := b.Default[name]
	if overridden && at.standing != model.Repaying && at.key != "default."+name {
		return "default." + name, text, true
	}
	text, found = b.Equations[name]
	return "equations." + name, text, found
}

func (b *builder) variable(from use, name string) *algebra.Node {
	key, text, found := b.definition(from, name)
	at := use{key, from.standing}
	noBond := at.standing != model.Repaying && b.Exclusion.Haircut == "" && !b.Exclusion.None
	switch {
	case name == b.unknown:
		return b.Input(algebra.Unknown, 0)
	case !found && from.standing != model.Repaying:
		return b.fail(from.key, "%s is defined by itself, and [equations] has no %[1]s for it to stand for", name)
	case !found:
		return b.fail(from.key, "%s is defined only in [default], and is needed in repayment too: define it in [equations]", name)
	case key == "equations."+price && noBond:
		return b.Number(math.NaN())
	case b.built[at] != nil:
		return b.built[at]
	case slices.Contains(b.open, key):
		circle := slices.Concat(b.open[slices.Index(b.open, key):], []string{key})
		return b.fail(key, "the definition is circular: %s. Each variable must be in closed form, given the states and the choices",
			strings.ReplaceAll(strings.Join(circle, " needs "), "equations.", ""))
	}
	b.open = append(b.open, key)
	node := b.text(at, text)
	b.open, b.built[at] = b.open[:len(b.open)-1], node
	return node
}

// isExogenous reports whether a name is a function of the shocks alone, the same in default.
func (b *builder) isExogenous(name string) bool {
	text, defined := b.Equations[name]
	_, overridden := b.Default[name]
	if is, known := b.exogenous[name]; known || !defined || overridden {
		return is
	}
	b.exogenous[name] = false // which ends a circle
	b.exogenous[name] = !slices.ContainsFunc(b.tree("equations."+name, text).Names(), func(part string) bool {
		return !slices.Contains(b.Parameters, part) && !slices.Contains(b.ShockNames, part) && !b.isExogenous(part)
	})
	return b.exogenous[name]
}

// expectation takes what is known today out of E[...], and makes a claim of each term that is left.
func (b *builder) expectation(at use, inside *algebra.Node) *algebra.Node {
	const (
		today    = ^algebra.Future
		tomorrow = algebra.Parameter | algebra.Future | algebra.NextDebt | algebra.NextAsset
		kernel   = algebra.Exogenous | algebra.NextShock
	)
	if !inside.Has(algebra.Future) && at.standing == model.Repaying {
		return b.fail(at.key, "E[...] holds nothing that is unknown today: tomorrow's variables take a prime, as in E[1 - d']")
	}
	terms := b.Separate(inside, today, tomorrow, kernel)
	if terms == nil {
		return b.fail(at.key, "E[...] must be a sum of at most %d products, whose factors are each today's, tomorrow's, or a function of the shocks alone",
			algebra.MaxTerms)
	}
	sum := b.Number(0)
	for _, term := range terms {
		if !term[1].Is(1) || !term[2].Is(1) {
			index := slices.IndexFunc(b.Claims, func(c Claim) bool { return c.payoff == term[1] && c.Kernel == term[2] })
			if index < 0 {
				index, b.Claims = len(b.Claims), append(b.Claims, Claim{Kernel: term[2], payoff: term[1], Key: at.key})
			}
			term[0] = b.Apply(algebra.Mul, term[0], b.Input(algebra.Expected, index))
		}
		sum = b.Apply(algebra.Add, sum, term[0])
	}
	if len(b.Claims) > maxClaims {
		return b.fail(at.key, "the equations have more than the limit of %d expectations", maxClaims)
	}
	return sum
}

// payoff returns what a claim pays, as an expression of the period in which it does.
func (b *builder) payoff(claim Claim, then model.Standing) *algebra.Node {
	at := use{claim.Key + prime, then} // no definition has that key, so none stands for another
	paid := b.Replace(claim.payoff, func(input *algebra.Node) *algebra.Node {
		switch input.Depends {
		case algebra.NextShock:
			return b.Input(algebra.Shock, input.Index)
		case algebra.NextDebt:
			return b.state(then, debt, false)
		case algebra.NextAsset:
			return b.Input(algebra.Asset, 0)
		case algebra.Tomorrow:
			if name := b.tomorrows[input.Index]; name != value {
				return b.name(at, name)
			}
			return b.Input(algebra.Value, 0)
		}
		return input
	})
	if bad := new(setting.Error); errors.As(b.err, &bad) {
		bad.Key = strings.TrimSuffix(bad.Key, prime)
	}
	if paid.Has(algebra.Future) {
		return b.fail(claim.Key, "E[...] has tomorrow's value of a variable that itself looks ahead, which is two periods from today")
	}
	return paid
}

// today refuses a node that looks ahead outside an expectation, and names the part of its text that does.
func (b *builder) today(at use, node *algebra.Node) *algebra.Node {
	var find func(*expr.Node)
	find = func(n *expr.Node) {
		if n.Kind == expr.Name && b.name(at, n.Name).Has(algebra.Future) {
			b.fail(at.key, "%s is not known until tomorrow, so it must be inside an expectation, E[...]", fromParser.Replace(n.Name))
		}
		for _, arg := range n.Args {
			if n.Name != "E" {
				find(arg)
			}
		}
	}
	if node.Has(algebra.Future) {
		find(b.trees[at.key])
	}
	return node
}

// role returns a variable that the solver reads.
func (b *builder) role(now model.Standing, name string) *algebra.Node {
	key, _, _ := b.definition(use{standing: now}, name)
	return b.today(use{key, now}, b.variable(use{standing: now}, name))
}

// constant builds a setting that may use parameters, and variables that depend on nothing else.
func (b *builder) constant(key, text string) *algebra.Node {
	if text == "" {
		return b.Number(0)
	}
	node := b.text(use{key, model.Repaying}, text)
	if !node.Only(algebra.Parameter) {
		return b.fail(key, "can depend on parameters alone")
	}
	return node
}

// withUnknown builds a variable in repayment with another as an input.
func (b *builder) withUnknown(name, unknown string) *algebra.Node {
	built, claims := maps.Clone(b.built), len(b.Claims)
	clear(b.built)
	b.unknown = unknown
	node := b.variable(use{}, name)
	b.unknown, b.built, b.Claims = "", built, b.Claims[:claims]
	return node
}
