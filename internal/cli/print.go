package cli

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/model"
)

// printJSON writes the one object that --json promises, which always has the command's coded warnings.
func (a *app) printJSON(value any) error {
	return encodeJSON(a.stdout, withWarnings{value, a.diagnosed()})
}

func encodeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// print writes the value under --json, and otherwise the text.
func (a *app) print(value any, text string) error {
	if a.json {
		return a.printJSON(value)
	}
	_, err := io.WriteString(a.stdout, text)
	return err
}

// printColumns aligns rows of cells. Each letter of align is l or r for a column, and the last repeats.
func printColumns(w io.Writer, align string, rows [][]string) {
	fmt.Fprint(w, table.Align(align, rows))
}

// figure formats a number for reading. Nil is one that is undefined.
func figure(x *float64) string {
	if x == nil {
		return "undefined"
	}
	return table.Format(*x)
}

// A csvFile is written a record at a time. Its writer keeps the first error for close.
type csvFile struct {
	*csv.Writer
	file *os.File
}

// createCSV makes the directory too.
func createCSV(path string, columns []string) (csvFile, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return csvFile{}, err
	}
	file, err := os.Create(path)
	if err != nil {
		return csvFile{}, err
	}
	f, headings := csvFile{csv.NewWriter(file), file}, make([]string, len(columns))
	for i, name := range columns {
		headings[i] = table.Inert(name)
	}
	_ = f.Write(headings)
	return f, nil
}

func (f csvFile) close() error {
	f.Flush()
	return errors.Join(f.Error(), f.file.Close())
}

// writeTableCSV saves a table in full precision, with an empty cell for NaN.
func writeTableCSV(path string, numbers model.Table) error {
	file, err := createCSV(path, numbers.Columns)
	if err != nil {
		return err
	}
	var record []string
	for _, row := range numbers.Rows {
		record = record[:0]
		for _, x := range row {
			record = append(record, table.Exact(x))
		}
		_ = file.Write(record)
	}
	return file.close()
}
