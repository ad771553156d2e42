package moments

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// cell is one period of a frame.
type cell struct {
	frame  *frame
	period int
}

// column returns the index of the column that holds a series, or arithmetic on series.
func (c *Calculator) column(n *expr.Node) (int, error) {
	name := Name(n.Text)
	if index := slices.Index(c.columnNames, name); index >= 0 {
		return index, nil
	}
	fill, err := c.compileColumn(n)
	if err != nil {
		return 0, err
	}
	c.columnNames = append(c.columnNames, name)
	for _, f := range []*frame{&c.sample, &c.defaults, &c.periods} {
		f.columns = append(f.columns, column{fill: fill})
	}
	return len(c.columnNames) - 1, nil
}

func (c *Calculator) compileColumn(n *expr.Node) (func(*frame, []float64), error) {
	if n.Kind == expr.Name {
		series := slices.Index(c.series, n.Name)
		if series < 0 {
			return nil, errors.New(suggest.Unknown("series", n.Name, c.series))
		}
		return func(f *frame, into []float64) { f.sample.Read(series, into) }, nil
	}
	value, err := expr.Compile(n, func(leaf *expr.Node) (func(cell) float64, error) {
		if leaf.Kind != expr.Name {
			return nil, nil
		}
		index, err := c.column(leaf)
		return func(at cell) float64 { return at.frame.values(index)[at.period] }, err
	})
	return func(f *frame, into []float64) {
		for t := range into {
			into[t] = value(cell{f, t})
		}
	}, err
}

// Keep sets the condition, such as "corr(trade_balance,output) < 0", that a filtered sample must meet.
func (c *Calculator) Keep(condition string) error {
	at := strings.IndexAny(condition, "<>")
	if at < 0 {
		return fmt.Errorf("%q is not a comparison such as \"corr(trade_balance,output) < 0\"", condition)
	}
	rest, orEqual := strings.CutPrefix(condition[at+1:], "=")
	smaller, errLeft := c.compileSide(condition[:at])
	larger, errRight := c.compileSide(rest)
	if err := errors.Join(errLeft, errRight); err != nil {
		return err
	}
	if condition[at] == '>' {
		smaller, larger = larger, smaller
	}
	c.keep = func() bool {
		a, b := smaller(), larger()
		return a < b || orEqual && a == b
	}
	return nil
}

func (c *Calculator) compileSide(text string) (func() float64, error) {
	m, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if !allLeaves(m.root, ofSample) {
		return nil, fmt.Errorf("%q has no value within one sample", m.Name)
	}
	return c.compileTerm(m.root)
}
