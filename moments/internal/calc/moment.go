// Package calc parses moments, computes them on a sample, and averages them over a simulation's samples.
// Package moments describes the language.
package calc

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
)

// The quantities that describe a whole simulation, whatever the model.
const (
	DefaultFrequency = "default_frequency"
	KeptShare        = "kept_share"
	ExclusionLength  = "exclusion_length"
	ExcludedShare    = "excluded_share"
)

// A Moment is a parsed expression.
type Moment struct {
	Name string
	// root has no abbreviation left in it.
	root *expr.Node
}

var (
	padded = regexp.MustCompile(`\s*([-+*/^(),|]|[<>]=?|[=!]=)\s*`)
	spaces = regexp.MustCompile(`[ \t]+`)
)

// Name returns a moment's text without its spaces. One stays between two numbers or words, so that a
// mistake is not hidden.
func Name(text string) string {
	return spaces.ReplaceAllString(padded.ReplaceAllString(strings.TrimSpace(text), "$1"), " ")
}

// Parse reads a moment. Whether its series exist is checked by New.
func Parse(text string) (Moment, error) {
	root, err := expr.Parse(text)
	if err != nil {
		return Moment{}, err
	}
	if err = check(root, nil); err == nil {
		root, err = expand(root)
	}
	if err != nil {
		return Moment{}, fmt.Errorf("in %q: %w", text, err)
	}
	return Moment{Name: Name(text), root: root}, nil
}

// Series returns the names inside the moment's functions, each once.
func (m Moment) Series() []string {
	var series []string
	var collect func(*expr.Node)
	collect = func(leaf *expr.Node) {
		if leaf.Kind == expr.Call && leaf.Name == undefinedShare {
			leaves(leaf.Args[0], collect)
			return
		}
		for _, name := range leaf.Names() {
			if leaf.Kind == expr.Call && !slices.Contains(series, name) {
				series = append(series, name)
			}
		}
	}
	leaves(m.root, collect)
	return series
}

// OfSeries reports whether the moment is a function of a sample's series alone, so that data can give it.
func (m Moment) OfSeries() bool { return allLeaves(m.root, ofSample) && !mentions(m.root, atDefault) }

// Exact reports whether a stationary distribution can stand for the moment's samples. Its overall means still need paths.
func (m Moment) Exact() bool {
	return !mentions(m.root, autocorr, lag, atDefault, "min", "max", KeptShare, ExclusionLength, ExcludedShare)
}

// Mentions reports whether the moment names any of the functions or quantities.
func (m Moment) Mentions(names ...string) bool { return mentions(m.root, names...) }

func mentions(n *expr.Node, names ...string) bool {
	// A series may share a function's name.
	if _, isFunction := signatures[n.Name]; slices.Contains(names, n.Name) && isFunction == (n.Kind == expr.Call) {
		return true
	}
	return slices.ContainsFunc(n.Children(), func(child *expr.Node) bool { return mentions(child, names...) })
}

// leaves visits what arithmetic combines: the calls of moment functions, and the bare names.
func leaves(n *expr.Node, visit func(*expr.Node)) {
	if !n.IsArithmetic() {
		visit(n)
		return
	}
	for _, arg := range n.Args {
		leaves(arg, visit)
	}
}

func allLeaves(n *expr.Node, holds func(*expr.Node) bool) bool {
	all := true
	leaves(n, func(leaf *expr.Node) { all = all && holds(leaf) })
	return all
}

// ofSample reports whether a leaf has a value in each sample, rather than one for the whole simulation.
func ofSample(leaf *expr.Node) bool {
	return leaf.Kind == expr.Call && signatures[leaf.Name].gives == perSample
}

// key is equal for expressions that differ only in spaces and redundant parentheses.
func key(n *expr.Node) string {
	if n.Kind == expr.Number {
		return fmt.Sprint(n.Value)
	}
	if n.Kind == expr.Name {
		return "$" + n.Name
	}
	text := n.Name + "("
	for _, arg := range n.Args {
		text += key(arg) + ","
	}
	if n.Condition != nil {
		text += "|" + key(n.Condition)
	}
	return text + ")"
}
