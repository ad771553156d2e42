package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/calendar"
	"github.com/sovsmm/sovsmm/internal/input/textfile"
)

var separatorNames = map[rune]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "bars", ' ': "spaces"}

func parseText(content []byte, encoding string) (Book, error) {
	text, encoding, err := textfile.Decode(content, encoding)
	if err != nil {
		return Book{}, fmt.Errorf("%w: sovsmm reads CSV, TSV and xlsx", err)
	}
	switch start := strings.TrimSpace(text); {
	case start == "":
		return Book{}, errors.New("it is empty")
	case start[0] == '<' && strings.HasSuffix(start, ">"):
		return Book{}, unsupported("an HTML or XML page", saveAs)
	case start[0] == '{' || start[0] == '[' && strings.HasSuffix(start, "]"):
		return Book{}, unsupported("JSON", "download the table as CSV")
	case strings.Count(text, "\n") > MaxRows:
		return Book{}, overCount("rows", MaxRows)
	}
	separator := findSeparator(text)
	if err := checkSize(text, separator); err != nil {
		return Book{}, err
	}
	rows, err := split(text, separator)
	if err == nil {
		err = checkQuotes(text, separator, rows)
	}
	format := fmt.Sprintf("%s text separated by %s", encoding, separatorNames[separator])
	return Book{Format: format, Sheets: []Sheet{{Separator: separator, Rows: rows}}}, err
}

// checkSize counts separators, those within quotation marks too, which takes no memory.
func checkSize(text string, separator rune) error {
	cells := 0
	for line := range strings.Lines(text) {
		columns := 0
		if separator == ' ' {
			for range strings.FieldsSeq(line) {
				columns++
			}
		} else {
			columns = strings.Count(line, string(separator)) + 1
		}
		if cells += columns; columns > MaxColumns {
			return overCount("columns", MaxColumns)
		} else if cells > MaxCells {
			return overCount("cells", MaxCells)
		}
	}
	return nil
}

// findSeparator picks the one that makes the most cells into numbers and dates. Counting separators
// would be misled by decimal commas and by commas within names.
func findSeparator(text string) rune {
	const sampleBytes = 256 << 10
	if declared, ok := strings.CutPrefix(strings.TrimPrefix(text, `"`), "sep="); ok && declared != "" {
		if separator := rune(declared[0]); separatorNames[separator] != "" {
			return separator
		}
	}
	best, most := ',', 0
	for _, separator := range []rune{'\t', ';', '|', ',', ' '} {
		if separator == ' ' && most > 0 {
			break
		}
		rows, _ := split(text[:min(len(text), sampleBytes)], separator)
		figures := 0
		for _, row := range rows {
			for _, cell := range row.Cells {
				if len(row.Cells) > 1 && isFigure(cell) {
					figures++
				}
			}
		}
		if figures > most {
			best, most = separator, figures
		}
	}
	return best
}

func isFigure(cell string) bool {
	if strings.ContainsAny(cell, "0123456789") && strings.Trim(cell, "0123456789.,-+−eE%()' \u00a0\u202f") == "" {
		return true
	}
	_, isDate := calendar.Read(cell)
	return isDate
}

func newReader(text string, separator rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	return reader
}

func split(text string, separator rune) ([]Row, error) {
	reader := newReader(text, separator)
	reader.LazyQuotes = true
	var rows []Row
	for {
		record, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return rows, err
		case len(record) > MaxColumns: // in a row of several lines
			return rows, overCount("columns", MaxColumns)
		}
		if tidy(record) {
			line, _ := reader.FieldPos(0)
			rows = append(rows, Row{Number: line, Cells: record})
		}
	}
}

// checkQuotes forgives stray quotation marks, except one that swallows the lines after it.
func checkQuotes(text string, separator rune, rows []Row) error {
	spansLines := func(cell string) bool { return strings.Contains(cell, "\n") }
	first := slices.IndexFunc(rows, func(r Row) bool { return slices.ContainsFunc(r.Cells, spansLines) })
	if first < 0 {
		return nil
	}
	for strict := newReader(text, separator); ; {
		_, err := strict.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok && errors.Is(err, csv.ErrQuote) {
			return fmt.Errorf("row %d has a quotation mark that is not closed", bad.StartLine)
		} else if errors.Is(err, io.EOF) {
			return nil
		}
	}
}
