package calc

import (
	"errors"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
)

// A columnKey identifies an expression on series, taken lag periods back.
type columnKey struct {
	expression string
	lag        int
}

// A recipe says how to compute a column on any frame.
type recipe struct {
	fill func(*frame, []float64)
	// lagged are the columns of lagged series that it reads. It exists in the periods in which they do.
	lagged []int
}

// cell is one period of a frame.
type cell struct {
	frame  *frame
	period int
}

// column returns the index of the column that holds an expression on series, as it was some periods
// back. Lags are passed down to the series themselves, since only the sample knows what came before.
func (c *Calculator) column(n *expr.Node, back int) (int, error) {
	if n.Kind == expr.Call && n.Name == lag {
		return c.column(n.Args[0], back+int(constantOf(n)))
	}
	id := columnKey{key(n), back}
	if index, known := c.columns[id]; known {
		return index, nil
	}
	r, err := c.compileColumn(n, back)
	if err != nil {
		return 0, err
	}
	c.columns[id], c.recipes = len(c.recipes), append(c.recipes, r)
	for _, f := range []*frame{&c.sample, &c.defaults, &c.periods} {
		f.columns = append(f.columns, column{fill: r.fill})
	}
	return c.columns[id], nil
}

func (c *Calculator) compileColumn(n *expr.Node, back int) (recipe, error) {
	switch {
	case n.IsArithmetic():
		return c.arithmeticColumn(n, back)
	case n.Kind == expr.Name && slices.Contains(c.names.Series, n.Name):
		return c.seriesColumn(n, back)
	case n.Kind == expr.Name && !slices.Contains(c.names.Parameters, n.Name):
		return recipe{}, errors.New(suggest.Unknown("series", n.Name, c.names.Series))
	}
	// A parameter, or a statistic of the sample, is the same in every period.
	number, err := c.compileTerm(n)
	return recipe{fill: func(_ *frame, into []float64) {
		v := number().value
		for t := range into {
			into[t] = v
		}
	}}, err
}

func (c *Calculator) seriesColumn(n *expr.Node, back int) (recipe, error) {
	series := slices.Index(c.names.Series, n.Name)
	if back == 0 {
		return recipe{fill: func(f *frame, into []float64) { f.sample.Read(series, into) }}, nil
	}
	current, err := c.column(n, 0)
	own := len(c.recipes)
	return recipe{lagged: []int{own}, fill: func(f *frame, into []float64) {
		if lagged, ok := f.sample.(Lagged); ok {
			lagged.ReadLag(series, back, into)
		} else {
			f.shift(into, f.values(current), back)
		}
	}}, err
}

func (c *Calculator) arithmeticColumn(n *expr.Node, back int) (recipe, error) {
	var lagged []int
	value, err := expr.Compile(n, func(leaf *expr.Node) (func(cell) float64, error) {
		if leaf.IsArithmetic() {
			return nil, nil
		}
		index, err := c.column(leaf, back)
		if err != nil {
			return nil, err
		}
		lagged = append(lagged, c.recipes[index].lagged...)
		return func(at cell) float64 { return at.frame.values(index)[at.period] }, nil
	})
	return recipe{lagged: lagged, fill: func(f *frame, into []float64) {
		for t := range into {
			into[t] = value(cell{f, t})
		}
	}}, err
}
