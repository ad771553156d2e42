// Package expr parses the arithmetic that specs use: for moments, derived parameters and data series.
package expr

import (
	"fmt"
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/internal/numeric/portable"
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
	// Condition is what follows "|" in a call, or nil.
	Condition *Node
	// Text is the node's source.
	Text string
}

// Children returns the arguments, and then the condition if there is one.
func (n *Node) Children() []*Node {
	if n.Condition == nil {
		return n.Args
	}
	return append(slices.Clip(n.Args), n.Condition)
}

// Names returns the variables in the expression, each once, in order of appearance.
func (n *Node) Names() []string {
	if n.Kind == Name {
		return []string{n.Name}
	}
	var names []string
	for _, arg := range n.Children() {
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
	"abs": math.Abs, "exp": portable.Exp, "log": portable.Log, "sqrt": math.Sqrt,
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
		return portable.Pow(a, b)
	},
	"<":   func(a, b float64) float64 { return truth(a < b, a, b) },
	"<=":  func(a, b float64) float64 { return truth(a <= b, a, b) },
	">":   func(a, b float64) float64 { return truth(a > b, a, b) },
	">=":  func(a, b float64) float64 { return truth(a >= b, a, b) },
	"==":  func(a, b float64) float64 { return truth(a == b, a, b) },
	"!=":  func(a, b float64) float64 { return truth(a != b, a, b) },
	"and": func(a, b float64) float64 { return truth(a != 0 && b != 0, a, b) },
	"or":  func(a, b float64) float64 { return truth(a != 0 || b != 0, a, b) },
}

// comparisons has each symbol before any that it starts with.
var comparisons = []string{"<=", ">=", "==", "!=", "<", ">"}

// truth is 1 or 0, unless an operand is undefined.
func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

// IsLogical reports whether the node is a comparison, an "and" or an "or", and so is 1 or 0.
func (n *Node) IsLogical() bool {
	return n.Kind == Call && (n.Name == "and" || n.Name == "or" || slices.Contains(comparisons, n.Name))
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
	op, err := n.Operation()
	if err != nil {
		return nil, err
	}
	args := make([]func(Env) float64, len(n.Args))
	for i, arg := range n.Args {
		if args[i], err = Compile(arg, resolve); err != nil {
			return nil, err
		}
	}
	if len(args) == 1 {
		return func(env Env) float64 { return op(args[0](env), 0) }, nil
	}
	return func(env Env) float64 { return op(args[0](env), args[1](env)) }, nil
}

// Operation returns the arithmetic of a call. With one argument it ignores b.
func (n *Node) Operation() (func(a, b float64) float64, error) {
	switch one, two := unary[n.Name], binary[n.Name]; {
	case one == nil && two == nil, two != nil && one == nil && len(n.Args) != 2:
		return nil, fmt.Errorf("unknown function %q: the functions are %v", n.Name, Functions)
	case n.Condition != nil:
		return nil, fmt.Errorf("%s takes no condition, and has one in %s", n.Name, n.Text)
	case two != nil && len(n.Args) == 2:
		return two, nil
	case len(n.Args) != 1:
		return nil, fmt.Errorf("%s takes one argument, and has %d in %s", n.Name, len(n.Args), n.Text)
	default:
		return func(a, _ float64) float64 { return one(a) }, nil
	}
}
