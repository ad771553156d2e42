package language

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/internal/equations/algebra"
)

// A Program is a compiled [Source]. It can compute numbers, and do nothing else.
type Program struct {
	algebra.Graph
	// Parameters and ShockNames number the inputs of their kinds. Income's shock is last.
	Parameters, ShockNames []string
	// Used has the parameters that some expression names.
	Used map[string]bool
	// Texts has each expression by its key in the spec.
	Texts map[string]string

	// Chains has the shocks before income's.
	Chains []Chain
	// Periods has the equations of each standing.
	Periods [3]Period
	Claims  []Claim
	Reports []Report

	ReentryChance, DefaultTaste, ChoiceTaste *algebra.Node
	// Felicity is utility as a function of consumption, the Unknown. It is nil if there is no such function.
	Felicity *algebra.Node
}

// A Chain is a shock's expressions: Rho and SD, or else Values and Rows.
type Chain struct {
	Rho, SD *algebra.Node
	Values  []*algebra.Node
	Rows    [][]*algebra.Node
}

// A Claim is one expectation: that of Kernel, which depends on today's shocks and tomorrow's, times tomorrow's
// payoff.
type Claim struct {
	Key            string
	Kernel, payoff *algebra.Node
}

// A Period is the equations under one standing.
type Period struct {
	Output, Price, Utility, Discount *algebra.Node
	// A choice is allowed if neither limit is zero. ChoiceLimit does not depend on the position.
	ChoiceLimit, Limit *algebra.Node
	// NextDebt is what is owed at the period's end, or nil if that is chosen.
	NextDebt *algebra.Node
	// Budget is another form of Utility, or nil.
	Budget *Budget
	// Payoffs has what each claim pays.
	Payoffs []*algebra.Node
	// Series has an entry for each of the program's Reports, and then the parts of those that have a History.
	Series []*algebra.Node
}

// Compile checks a source. Its errors are of type *[model.SettingError].
func Compile(s *Source) (*Program, error) {
	if err := cmp.Or(s.checkNames(), s.checkExclusion()); err != nil {
		return nil, err
	}
	p := &Program{Parameters: Keys(s.Ranges), ShockNames: append(Keys(s.Shocks), income), Used: map[string]bool{}, Texts: map[string]string{}}
	b := &builder{Source: s, Program: p, trees: map[string]*expr.Node{}, built: map[use]*algebra.Node{}, exogenous: map[string]bool{}}
	for _, name := range Keys(s.Shocks) {
		if err := s.Shocks[name].check("shocks." + name); err != nil {
			return nil, err
		}
		p.Chains = append(p.Chains, b.chain("shocks."+name, s.Shocks[name]))
	}
	p.ReentryChance = b.constant("exclusion.reentry", cmp.Or(s.Exclusion.Reentry, "1"))
	p.DefaultTaste, p.ChoiceTaste = b.constant("taste.default", s.Taste.Default), b.constant("taste.choice", s.Taste.Choice)
	for now := range p.Periods {
		p.Periods[now] = b.period(model.Standing(now))
	}
	b.checkBorrowing()
	b.checkDefault()
	b.reports()
	for claim := 0; claim < len(p.Claims) && b.err == nil; claim++ { // a payoff may add claims
		for then := range p.Periods {
			p.Periods[then].Payoffs = append(p.Periods[then].Payoffs, b.payoff(p.Claims[claim], model.Standing(then)))
		}
	}
	b.checkUnneeded()
	if b.err != nil {
		return nil, b.err
	}
	p.Felicity = b.felicity()
	return p, nil
}

func (b *builder) chain(key string, s Shock) Chain {
	list := func(key string, texts []string) (nodes []*algebra.Node) {
		for i, text := range texts {
			nodes = append(nodes, b.constant(fmt.Sprintf("%s[%d]", key, i+1), text))
		}
		return nodes
	}
	c := Chain{Rho: b.constant(key+".rho", s.Rho), SD: b.constant(key+".sd", s.SD), Values: list(key+".values", s.Values)}
	if s.Probabilities != nil {
		c.Rows = append(c.Rows, list(key+".probabilities", s.Probabilities))
	}
	for i, row := range s.Transition {
		c.Rows = append(c.Rows, list(fmt.Sprintf("%s.transition[%d]", key, i+1), row))
	}
	return c
}

func (b *builder) period(now model.Standing) Period {
	p := Period{Output: b.role(now, output), Price: b.role(now, price), ChoiceLimit: b.Number(1), Limit: b.Number(1)}
	consumed := b.role(now, consumption)
	p.Utility, p.Discount = b.role(now, utility), b.variable(use{standing: now}, discount)
	if key, _, _ := b.definition(use{standing: now}, discount); !p.Discount.Only(algebra.Exogenous | algebra.NextShock) {
		b.fail(key, "can depend on parameters and shocks, today's or tomorrow's, but not on states or choices")
	}
	// A limit on borrowing in good standing says nothing about default.
	if key, _, found := b.definition(use{standing: now}, limit); found && (now == model.Repaying || key == "default."+limit) {
		b.addLimit(&p, key, b.role(now, limit))
	}
	if p.Budget = b.budget(p.Utility); p.Budget == nil {
		b.addLimit(&p, "", b.Apply(algebra.Less, b.Number(0), consumed))
	}
	switch {
	case now == model.Excluded:
		p.NextDebt = b.state(now, debt, false)
	case now == model.Defaulting && !b.Exclusion.None:
		haircut := b.text(use{"exclusion.haircut", model.Repaying}, cmp.Or(b.Exclusion.Haircut, "1"))
		if !haircut.Only(algebra.Exogenous | algebra.Debt | algebra.Asset) {
			b.fail("exclusion.haircut", "can depend on parameters, shocks and states, but not on choices, prices or tomorrow")
		}
		p.NextDebt = b.Apply(algebra.Mul, b.Apply(algebra.Sub, b.Number(1), haircut), b.Input(algebra.Debt, 0))
	}
	return p
}

// addLimit keeps apart the conditions that can be tested once for all positions.
func (b *builder) addLimit(p *Period, key string, condition *algebra.Node) {
	if op := condition.Op; op >= algebra.Add && op <= algebra.Max || op == algebra.Input {
		b.fail(key, `must be a condition that a choice has to meet, as in "b' <= 0.5*y"`)
	}
	parts := []*algebra.Node{condition}
	for i := 0; i < len(parts); i++ {
		switch part := parts[i]; {
		case slices.Contains(parts[:i], part):
		case part.Op == algebra.And:
			parts = append(parts, part.Args...)
		case part.Has(algebra.Position):
			p.Limit = b.both(p.Limit, part)
		default:
			p.ChoiceLimit = b.both(p.ChoiceLimit, part)
		}
	}
}

func (b *builder) both(first, second *algebra.Node) *algebra.Node {
	if first.Is(1) {
		return second
	}
	return b.Apply(algebra.And, first, second)
}

// checkBorrowing catches a missing prime, which would leave the government nothing to gain from debt.
func (b *builder) checkBorrowing() {
	if !b.Periods[model.Repaying].Utility.Has(algebra.NextDebt) {
		b.fail("equations.c", `borrowing brings nothing, since neither c nor utility uses b': write new debt with a prime, as in c = "y - b + q*b'"`)
	}
}

// checkDefault catches a budget that was meant for repayment alone.
func (b *builder) checkDefault() {
	_, overridden := b.Default[consumption]
	inDefault := b.role(model.Defaulting, consumption)
	if !overridden && (inDefault.Has(algebra.Debt|algebra.NextDebt) && !b.Exclusion.None || inDefault == b.role(model.Repaying, consumption)) {
		b.fail("equations.c", `still pays the debt in default: give the budget there, as in c = "y" under [default]`)
	}
	// Another variable may hold the budget, such as public spending.
	needed := algebra.Order(b.Periods[model.Defaulting].Utility)
	for _, name := range Keys(b.Equations) {
		key := "equations." + name
		_, overridden := b.Default[name]
		node := b.built[use{key, model.Defaulting}]
		if overridden || node == nil || b.Exclusion.None || !node.Has(algebra.Debt) || !slices.Contains(needed, node) {
			continue
		}
		if names := b.trees[key].Names(); slices.Contains(names, debt) && slices.Contains(names, price) {
			b.fail(key, "still pays the debt in default: define %s under [default] too", name)
		}
	}
}

// checkUnneeded builds what nothing has needed. It refuses a definition that has no effect, since that is
// usually a mistyped name.
func (b *builder) checkUnneeded() {
	needed := map[string]bool{}
	for at := range b.built {
		needed[at.key] = true
	}
	for _, table := range []struct {
		key      string
		standing model.Standing
		texts    map[string]string
	}{{"equations.", model.Repaying, b.Equations}, {"default.", model.Defaulting, b.Default}} {
		for _, name := range Keys(table.texts) {
			if key := table.key + name; !needed[key] {
				b.text(use{key, table.standing}, table.texts[name])
				b.fail(key, "nothing uses %s, so it has no effect: delete it, or report it in [series]. The solver reads y, c, q, utility, discount and limit", name)
			}
		}
	}
}

// felicity falls back on CRRA, with consumption as the composite good, if utility has other arguments.
func (b *builder) felicity() *algebra.Node {
	if u := b.withUnknown(utility, consumption); b.err == nil && u.Has(algebra.Unknown) && u.Only(algebra.Parameter|algebra.Unknown) {
		return u
	}
	if at := slices.Index(b.Parameters, "risk_aversion"); at >= 0 {
		return b.Apply(algebra.CRRA, b.Input(algebra.Unknown, 0), b.Input(algebra.Parameter, at))
	}
	return nil
}
