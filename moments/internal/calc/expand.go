package calc

import (
	"fmt"

	"github.com/sovsmm/sovsmm/internal/input/expr"
)

// abbreviations define functions by others. x, y and z are the arguments, and k is the constant.
var abbreviations = map[string]*expr.Node{
	"median": definition("quantile(x, 0.5)"),
	"lead":   definition("lag(x, -k)"),
	"diff":   definition("x - lag(x, k)"),
	// One over the chance that a spell ends, which a spell cut short by the sample's edge does not bias.
	"spell": definition("1 / mean(x == 0 | lag(x))"),
	// Macaulay's, in years, of payments that shrink by y in each of z periods a year, at a yield of x percent.
	"duration": definition("1 / (1 - (1-y) / (1 + x/100)^(1/z)) / z"),
}

var offsetDefault = definition("at_default(lag(x, -k))")

func definition(text string) *expr.Node {
	n, err := expr.Parse(text)
	if err != nil {
		panic(err)
	}
	return n
}

// maxNodes bounds an expanded moment, as an abbreviation that repeats its argument doubles it at each nesting.
const maxNodes = 2 * expr.MaxLength

// expand replaces the abbreviations in a checked expression.
func expand(n *expr.Node) (*expr.Node, error) {
	expanded := *n
	expanded.Args = make([]*expr.Node, len(n.Args))
	var err error
	for i, arg := range n.Args {
		if expanded.Args[i], err = expand(arg); err != nil {
			return nil, err
		}
	}
	if n.Condition != nil {
		if expanded.Condition, err = expand(n.Condition); err != nil {
			return nil, err
		}
	}
	result, meaning := &expanded, abbreviations[n.Name]
	if n.Name == atDefault && len(n.Args) == 2 {
		meaning = offsetDefault
	}
	if n.Kind == expr.Call && meaning != nil {
		result = substitute(meaning, &expanded)
		result.Condition = expanded.Condition
	}
	if size(result) > maxNodes {
		return nil, fmt.Errorf("written out in full, it has over %d terms", maxNodes)
	}
	return result, nil
}

// substitute returns a copy of a definition with the arguments of a call.
func substitute(n, call *expr.Node) *expr.Node {
	switch {
	case n == nil:
		return nil
	case n.Kind == expr.Name && n.Name == "k":
		return &expr.Node{Kind: expr.Number, Value: constantOf(call)}
	case n.Kind == expr.Name:
		return call.Args[n.Name[0]-'x']
	}
	copied := *n
	copied.Args, copied.Condition = nil, substitute(n.Condition, call)
	for _, arg := range n.Args {
		copied.Args = append(copied.Args, substitute(arg, call))
	}
	return &copied
}

func size(n *expr.Node) int {
	total := 1
	for _, child := range n.Children() {
		total += size(child)
	}
	return total
}
