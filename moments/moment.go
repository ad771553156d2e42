// Package moments is the moment language. A moment is an expression, and its text is its name. The
// same code computes it on data, on bootstrap samples and on simulated samples.
//
//	mean(x)  sd(x)  var(x)  min(x)  max(x)     of one sample; sd and var divide by n-1
//	corr(x,y)  cov(x,y)  autocorr(x[,lag])     likewise
//	at_default(x)                              in the default that ends a sample
//	overall(x)                                 mean over every simulated period in which x exists
//	default_frequency  kept_share              of the whole simulation
//
// An argument is a series, or arithmetic on series. Results combine by arithmetic too.
package moments

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// The quantities that describe a whole simulation, whatever the model.
const (
	DefaultFrequency = "default_frequency"
	KeptShare        = "kept_share"
)

const (
	atDefault = "at_default"
	overall   = "overall"
	autocorr  = "autocorr"
)

var functions = []string{"mean", "sd", "var", "min", "max", "corr", "cov", autocorr, atDefault, overall}

// A Moment is a parsed expression.
type Moment struct {
	// Name is the text without spaces.
	Name string
	root *expr.Node
}

var padded = regexp.MustCompile(`\s*([-+*/^(),])\s*`)

// Name returns the name of the moment with the given text. A space between two numbers or names stays,
// so that the mistake is not hidden.
func Name(text string) string { return padded.ReplaceAllString(strings.TrimSpace(text), "$1") }

// Parse reads a moment. Whether its series exist is checked by NewCalculator.
func Parse(text string) (Moment, error) {
	root, err := expr.Parse(text)
	if err != nil {
		return Moment{}, err
	}
	if err := check(root, false); err != nil {
		return Moment{}, fmt.Errorf("in %q: %w", text, err)
	}
	return Moment{Name: Name(text), root: root}, nil
}

func check(n *expr.Node, withinFunction bool) error {
	if n.Kind == expr.Call && !n.IsArithmetic() {
		if err := checkCall(n); err != nil {
			return err
		}
		if withinFunction {
			return fmt.Errorf("%s is a number, and is used where a series is needed", n.Text)
		}
		withinFunction = true
	}
	for _, arg := range n.Args {
		if err := check(arg, withinFunction); err != nil {
			return err
		}
	}
	return nil
}

func checkCall(n *expr.Node) error {
	switch {
	case !slices.Contains(functions, n.Name):
		return fmt.Errorf("%s", suggest.Unknown("function", n.Name, slices.Concat(functions, expr.Functions)))
	case n.Name == "corr" || n.Name == "cov":
		if len(n.Args) != 2 {
			return fmt.Errorf("%s takes two series", n.Name)
		}
	case n.Name == autocorr && len(n.Args) == 2:
		if lag := n.Args[1].Value; n.Args[1].Kind != expr.Number || lag < 1 || lag > 1e6 || lag != math.Trunc(lag) {
			return fmt.Errorf("the lag of autocorr must be a whole number from 1, not %s", n.Args[1].Text)
		}
	case len(n.Args) != 1:
		return fmt.Errorf("%s takes one series", n.Name)
	}
	return nil
}

// Series returns the series that the moment reads.
func (m Moment) Series() []string {
	var series []string
	leaves(m.root, func(n *expr.Node) {
		for _, name := range n.Names() {
			if n.Kind == expr.Call && !slices.Contains(series, name) {
				series = append(series, name)
			}
		}
	})
	return series
}

// OfSeries reports whether the moment is a function of a sample's series alone, so that data can give it.
func (m Moment) OfSeries() bool {
	return allLeaves(m.root, func(n *expr.Node) bool { return ofSample(n) && n.Name != atDefault })
}

// Exact reports whether a stationary distribution can give the moment.
func (m Moment) Exact() bool {
	return allLeaves(m.root, func(n *expr.Node) bool {
		return !slices.Contains([]string{autocorr, atDefault, overall, "min", "max", KeptShare}, n.Name)
	})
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
func ofSample(leaf *expr.Node) bool { return leaf.Kind == expr.Call && leaf.Name != overall }
