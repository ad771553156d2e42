package families_test

import (
	"math"
	"slices"

	"github.com/sovsmm/sovsmm/model"
)

// A table is solution.csv, indexed by the columns that make up a state.
type table struct {
	model.Table
	// axes are the distinct values of each of those columns.
	axes [][]float64
	rows map[int][]float64
}

// table leaves out the state's columns that the model lacks.
func (h *history) table(state ...string) *table {
	t := &table{Table: h.Solution().(model.Tabulator).Table(), rows: map[int][]float64{}}
	state = slices.DeleteFunc(state, func(name string) bool { return !slices.Contains(t.Columns, name) })
	for _, name := range state {
		var values []float64
		for _, row := range t.Rows {
			values = append(values, t.cell(row, name))
		}
		slices.Sort(values)
		t.axes = append(t.axes, slices.Compact(values))
	}
	for _, row := range t.Rows {
		var values []float64
		for _, name := range state {
			values = append(values, t.cell(row, name))
		}
		t.rows[t.index(values)] = row
	}
	if len(t.rows) != len(t.Rows) {
		h.t.Fatalf("%d rows have %d states", len(t.Rows), len(t.rows))
	}
	return t
}

func (t *table) cell(row []float64, column string) float64 {
	return row[slices.Index(t.Columns, column)]
}

func (t *table) index(state []float64) int {
	index := 0
	for i, axis := range t.axes {
		index = index*len(axis) + nearest(axis, state[i])
	}
	return index
}

// at reads a column in the state nearest to the given one.
func (t *table) at(column string, state ...float64) float64 {
	return t.cell(t.rows[t.index(state)], column)
}

// along reads a column linearly between the points of the state's last axis.
func (t *table) along(column string, state ...float64) float64 {
	last := len(state) - 1
	axis, x := t.axes[last], state[last]
	above, _ := slices.BinarySearch(axis, x)
	above = min(max(above, 1), len(axis)-1)
	read := func(i int) float64 { return t.at(column, append(state[:last:last], axis[i])...) }
	if snapped := nearest(axis, x); math.Abs(axis[snapped]-x) < exact {
		return read(snapped)
	}
	return read(above-1) + (x-axis[above-1])/(axis[above]-axis[above-1])*(read(above)-read(above-1))
}

// nearest returns the index of the nearest of some rising points.
func nearest(points []float64, x float64) int {
	above, _ := slices.BinarySearch(points, x)
	if above == len(points) || above > 0 && x-points[above-1] < points[above]-x {
		return above - 1
	}
	return above
}

func snap(points []float64, x float64) float64 { return points[nearest(points, x)] }

func top(points []float64) float64 { return points[len(points)-1] }
