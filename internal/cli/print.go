package cli

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/sovsmm/sovsmm/model"
)

// printJSON writes the one object that --json promises.
func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// printColumns aligns rows of cells. Each letter of align is l or r for a column, and the last repeats.
func printColumns(w io.Writer, align string, rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			format := "%*s  "
			if align[min(i, len(align)-1)] == 'l' {
				format = "%-*s  "
			}
			fmt.Fprintf(&line, format, widths[i], cell)
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	}
}

// figure formats a number for reading. Nil is one that is undefined.
func figure(x *float64) string {
	switch {
	case x == nil:
		return "undefined"
	case *x != 0 && math.Abs(*x) < 1e-3 || math.Abs(*x) >= 1e7:
		return fmt.Sprintf("%.2e", *x)
	}
	return fmt.Sprintf("%.4f", *x)
}

// writeTableCSV saves a table in full precision, with an empty cell for NaN. It makes the directory.
func writeTableCSV(path string, table model.Table) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := csv.NewWriter(file)
	_ = w.Write(table.Columns) // the writer keeps its first error
	cells := make([]string, len(table.Columns))
	for _, row := range table.Rows {
		for i, x := range row {
			if cells[i] = ""; !math.IsNaN(x) {
				cells[i] = strconv.FormatFloat(x, 'g', -1, 64)
			}
		}
		_ = w.Write(cells)
	}
	w.Flush()
	return errors.Join(w.Error(), file.Close())
}
