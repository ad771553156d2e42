package calc

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
)

// A term gives the value of an expression on the calculator's current sample.
type term func() rounded

// isTerm reports whether an expression has a value within one sample.
func (c *Calculator) isTerm(n *expr.Node) bool {
	return allLeaves(n, func(leaf *expr.Node) bool { return ofSample(leaf) || c.isParameter(leaf) })
}

// isParameter is for a name outside any function, where the simulation's quantities come first.
func (c *Calculator) isParameter(n *expr.Node) bool {
	return n.Kind == expr.Name && slices.Contains(c.names.Parameters, n.Name) && !slices.Contains(c.quantities, n.Name)
}

func (c *Calculator) compileTerm(n *expr.Node) (term, error) {
	switch {
	case n.Kind == expr.Number:
		return func() rounded { return rounded{value: n.Value} }, nil
	case n.Kind == expr.Name:
		index := slices.Index(c.names.Parameters, n.Name)
		return func() rounded { return rounded{value: c.parameters[index]} }, nil
	case n.Name == atDefault:
		return c.compileAtDefault(n)
	case !n.IsArithmetic():
		return c.compileStatistic(n)
	}
	op, err := withRounding(n)
	args := [2]term{1: func() rounded { return rounded{} }}
	for i := 0; i < len(n.Args) && err == nil; i++ {
		args[i], err = c.compileTerm(n.Args[i])
	}
	return func() rounded { return op(args[0](), args[1]()) }, err
}

func (c *Calculator) compileStatistic(call *expr.Node) (term, error) {
	o, err := c.compileOperands(call, &c.sample)
	if err != nil {
		return nil, err
	}
	x, y := o.x, o.y
	switch call.Name {
	case "mean":
		return func() rounded { return o.frame().mean(x) }, nil
	case "sd":
		return func() rounded { return o.frame().deviation(x) }, nil
	case "var":
		return func() rounded {
			f := o.frame()
			return rounded{f.variance(x), productError(f.deviation(x), f.deviation(x))}
		}, nil
	case "cov":
		return func() rounded {
			f := o.frame()
			return rounded{f.covariance(x, y), productError(f.deviation(x), f.deviation(y))}
		}, nil
	case "corr":
		return func() rounded { return justRounded(o.frame().correlation(x, y)) }, nil
	case "slope":
		return func() rounded { return justRounded(o.frame().slope(x, y)) }, nil
	case "skew":
		return func() rounded { return justRounded(o.frame().skewness(x)) }, nil
	case "min":
		return func() rounded { return justRounded(o.frame().extreme(x, slices.Min)) }, nil
	case "max":
		return func() rounded { return justRounded(o.frame().extreme(x, slices.Max)) }, nil
	case autocorr:
		apart := int(constantOf(call))
		return func() rounded { return justRounded(o.frame().autocorrelation(x, apart)) }, nil
	}
	p := constantOf(call)
	return func() rounded { return justRounded(o.frame().quantile(x, p)) }, nil
}

func (c *Calculator) compileAtDefault(call *expr.Node) (term, error) {
	o, err := c.compileOperands(call, &c.defaults)
	return func() rounded {
		defaulted, ok := c.sample.sample.(Defaulted)
		if !ok {
			return rounded{value: math.NaN()}
		}
		if c.defaultsOf != c.sample.stamp {
			c.defaultsOf = c.sample.stamp
			c.defaults.reset(defaulted.Defaults())
		}
		return o.frame().mean(o.x)
	}, err
}
