package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// arrange makes sheets of MATLAB's variables. Vectors of one length are the columns of one sheet, and a matrix
// is a sheet of its own. A struct's fields are arranged apart, in the same way.
func (r *reader) arrange(variables []matArray) (Book, error) {
	book := Book{Format: "MATLAB file"}
	if err := r.arrangeScope(&book, "", variables); err != nil {
		return Book{}, err
	}
	if len(book.Sheets) == 0 {
		return Book{}, errors.New(strings.Join(append([]string{"it has no vector or matrix of numbers"}, book.Skipped[:min(1, len(book.Skipped))]...), ": "))
	}
	return book, nil
}

func (r *reader) arrangeScope(book *Book, scope string, arrays []matArray) error {
	within := func(name string) string { return strings.Trim(scope+"."+name, ".") }
	vectors := map[int][]matArray{}
	var matrices []matArray
	for _, a := range arrays {
		switch {
		case a.skipped != "":
			book.Skipped = append(book.Skipped, fmt.Sprintf(
				"%s is %s, which was not read: save it as vectors of numbers, or export it with writetable", within(a.name), a.skipped))
		case a.fields != nil:
			if err := r.arrangeScope(book, within(a.name), a.fields); err != nil {
				return err
			}
		case min(a.rows, a.columns) > 1:
			matrices = append(matrices, a)
		case len(a.cells) > 1:
			vectors[len(a.cells)] = append(vectors[len(a.cells)], a)
		}
	}
	// A lone vector as long as a matrix is its dates, and is shown with it alone.
	shown := map[int]bool{}
	for _, m := range matrices {
		if m.isText {
			continue
		}
		names, columns := columnsOf(m, vectors)
		length := len(columns[0])
		if len(vectors[length]) <= 2 { // dates, or years and quarters
			shown[length] = len(vectors[length]) == 1
			for _, v := range slices.Backward(vectors[length]) {
				names, columns = append([]string{v.name}, names...), append([][]string{v.cells}, columns...)
			}
		}
		if err := r.addSheet(book, within(m.name), names, columns); err != nil {
			return err
		}
	}
	for _, length := range slices.Backward(slices.Sorted(maps.Keys(vectors))) {
		if shown[length] || !slices.ContainsFunc(vectors[length], func(a matArray) bool { return !a.isText }) {
			continue
		}
		var names []string
		var columns [][]string
		for _, v := range vectors[length] {
			names, columns = append(names, v.name), append(columns, v.cells)
		}
		name := scope
		if len(vectors) > 1 || len(matrices) > 0 {
			name = strings.TrimSpace(fmt.Sprintf("%s %d rows", scope, length))
		}
		if err := r.addSheet(book, name, names, columns); err != nil {
			return err
		}
	}
	return nil
}

// columnsOf turns a matrix so that time runs down it: along a vector of its length, or else along its longer
// side. The columns take their names from the one list of as many strings, if there is one.
func columnsOf(m matArray, vectors map[int][]matArray) (names []string, columns [][]string) {
	hasNumbers := func(length int) bool {
		return slices.ContainsFunc(vectors[length], func(a matArray) bool { return !a.isText })
	}
	length, count, down, across := m.rows, m.columns, 1, m.rows
	if hasNumbers(m.rows) == hasNumbers(m.columns) && m.columns > m.rows || hasNumbers(m.columns) && !hasNumbers(m.rows) && m.columns > 2 {
		length, count, down, across = m.columns, m.rows, m.rows, 1
	}
	for j := range count {
		column := make([]string, length)
		for i := range column {
			column[i] = m.cells[i*down+j*across]
		}
		columns = append(columns, column)
	}
	names = make([]string, count)
	if lists := vectors[count]; len(lists) == 1 && lists[0].isText && count != length {
		copy(names, lists[0].cells)
	}
	return names, columns
}

func (r *reader) addSheet(book *Book, name string, names []string, columns [][]string) error {
	if len(book.Sheets) == MaxSheets {
		return overCount("sheets", MaxSheets)
	}
	// The arrays' own cells were counted as they were read, but a vector may stand beside many matrices.
	if err := cmp.Or(r.takeGrid(0, len(columns)), r.takeGrid(len(columns[0]), 2)); err != nil {
		return err
	}
	page := Sheet{Name: name, Variables: !slices.Contains(names, "")}
	if tidy(names) {
		page.Rows = []Row{{Number: 1, Cells: names}}
	}
	first := len(page.Rows) + 1
	for i := range columns[0] {
		cells := make([]string, len(columns))
		for j, column := range columns {
			cells[j] = column[i]
		}
		if tidy(cells) {
			page.Rows = append(page.Rows, Row{Number: first + i, Cells: cells})
		}
	}
	book.Sheets = append(book.Sheets, page)
	return nil
}
