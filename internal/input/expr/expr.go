// Package expr parses the arithmetic that specs use: for moments, derived parameters and data series.
package expr

import (
	"fmt"
	"math"
	"slices"
)

// Kind says what a Node is.
type Kind uint8

// The kinds of node.
const (
	Number Kind = iota
	Name
	// Call applies a function, or an operator, to Args. Negation is "-" with one argument.
	Call
)

// A Node is a parsed expression.
type Node struct {
	Kind  Kind
	Value float64
	// Name is a variable, a function or an operator.
	Name string
	Args []*Node
	// Text is the node's source.
	Text string
}

// Names returns the variables in the expression, each once, in order of appearance.
func (n *Node) Names() []string {
	if n.Kind == Name {
		return []string{n.Name}
	}
	var names []string
	for _, arg := range n.Args {
		for _, name := range arg.Names() {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Functions are those that Compile knows without help.
var Functions = []string{"abs", "exp", "log", "sqrt"}

var unary = map[string]func(float64) float64{
	"abs": math.Abs, "exp": math.Exp, "log": math.Log, "sqrt": math.Sqrt,
	"-": func(x float64) float64 { return -x },
}

var binary = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"^": func(a, b float64) float64 {
		if math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN() // math.Pow(NaN, 0) is 1, which would hide an undefined value
		}
		return math.Pow(a, b)
	},
}

// IsArithmetic reports whether the node is a number, or a call that Compile knows without help.
func (n *Node) IsArithmetic() bool {
	return n.Kind == Number || n.Kind == Call && (unary[n.Name] != nil || binary[n.Name] != nil)
}

// Compile turns an expression into a function of an environment. Each node is offered to resolve
// first, which returns nil to leave it to arithmetic, and must resolve or refuse every variable.
func Compile[Env any](n *Node, resolve func(*Node) (func(Env) float64, error)) (func(Env) float64, error) {
	if f, err := resolve(n); f != nil || err != nil {
		return f, err
	}
	if n.Kind == Number {
		return func(Env) float64 { return n.Value }, nil
	}
	if !n.IsArithmetic() {
		return nil, fmt.Errorf("unknown function %q: the functions are %v", n.Name, Functions)
	}
	args := make([]func(Env) float64, len(n.Args))
	for i, arg := range n.Args {
		var err error
		if args[i], err = Compile(arg, resolve); err != nil {
			return nil, err
		}
	}
	if op := binary[n.Name]; op != nil && len(args) == 2 {
		return func(env Env) float64 { return op(args[0](env), args[1](env)) }, nil
	}
	if len(args) != 1 {
		return nil, fmt.Errorf("%s takes one argument, and has %d in %s", n.Name, len(args), n.Text)
	}
	op := unary[n.Name]
	return func(env Env) float64 { return op(args[0](env)) }, nil
}
