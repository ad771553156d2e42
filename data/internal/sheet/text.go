package sheet

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
	"github.com/sovsmm/sovsmm/internal/input/textfile"
)

var separatorNames = map[rune]string{',': "commas", ';': "semicolons", '\t': "tabs", '|': "bars", ' ': "spaces"}

func (r *reader) parseText(content []byte) (Book, error) {
	text, encoding, err := textfile.Decode(content, r.encoding)
	if err != nil {
		return Book{}, unsupportedError{fmt.Errorf("%w: sovsmm reads text, xlsx, xls, ods, dta, mat and zip", err)}
	}
	switch start := strings.TrimSpace(text); {
	case start == "":
		return Book{}, unsupportedError{errors.New("it is empty")}
	case start[0] == '<' && strings.HasSuffix(start, ">"):
		return Book{}, unsupported("an HTML or XML page", saveAs)
	case start[0] == '{' || start[0] == '[' && strings.HasSuffix(start, "]"):
		return Book{}, unsupported("JSON", "download the table as CSV")
	case strings.Count(text, "\n") > MaxRows:
		return Book{}, overCount("rows", MaxRows)
	}
	separator := findSeparator(text)
	if err := r.checkSize(text, separator); err != nil {
		return Book{}, err
	}
	page := Sheet{Separator: separator}
	if separator == ' ' {
		page.Rows, err = r.splitAtSpaces(text)
	} else if page.Rows, err = split(text, separator); err == nil {
		err = checkQuotes(text, separator, page.Rows)
	}
	if separator == '\t' {
		closeUpTabs(page.Rows)
	}
	return Book{Format: fmt.Sprintf("%s text separated by %s", encoding, separatorNames[separator]), Sheets: []Sheet{page}}, err
}

// cutComment removes the mark that starts a comment in numpy, gnuplot, MATLAB, Stata, Fortran or C.
func cutComment(text string) (rest, mark string) {
	if text == "" || !strings.ContainsAny(text[:1], "#%!/*") {
		return text, ""
	}
	first, _, _ := strings.Cut(text, " ")
	rest = strings.TrimLeft(text, text[:1])
	if text[0] == '#' && cell.IsMissing(first) || text[0] == '/' && !strings.HasPrefix(text, "//") {
		return text, ""
	}
	rest = strings.TrimLeft(rest, " \t")
	return rest, text[:len(text)-len(rest)]
}

// closeUpTabs drops the empty cells of text that was lined up with several tabs in a row. Its rows differ in
// their tabs, and not in their filled cells.
func closeUpTabs(rows []Row) {
	isEmpty := func(text string) bool { return text == "" }
	start := slices.IndexFunc(rows, func(r Row) bool { return len(r.Cells) > 1 && r.Comment == "" })
	if start < 0 {
		return
	}
	filled := func(r Row) (count, last int) {
		for i, text := range r.Cells {
			if text != "" {
				count, last = count+1, i
			}
		}
		return count, last
	}
	count, last := filled(rows[start])
	uneven := false
	for _, row := range rows[start:] {
		if n, end := filled(row); n == count {
			uneven = uneven || end != last && len(row.Cells) != len(rows[start].Cells)
		} else if len(row.Cells) > 1 {
			return
		}
	}
	for i := start; uneven && i < len(rows); i++ {
		rows[i].Cells = slices.DeleteFunc(rows[i].Cells, isEmpty)
	}
}

// checkSize counts separators, those within quotation marks too, which takes no memory.
func (r *reader) checkSize(text string, separator rune) error {
	for line := range strings.Lines(text) {
		columns := 0
		if separator == ' ' {
			for range strings.FieldsSeq(line) {
				columns++
			}
		} else {
			columns = strings.Count(line, string(separator)) + 1
		}
		if err := r.takeGrid(1, columns); err != nil {
			return err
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
	text = text[:min(len(text), sampleBytes)]
	best, most, left := ',', 0, 0
	for _, separator := range []rune{'\t', ';', '|', ','} {
		if !strings.ContainsRune(text, separator) {
			continue
		}
		rows, _ := split(text, separator)
		figures, others := 0, 0
		for _, row := range rows {
			for _, text := range row.Cells {
				switch {
				case len(row.Cells) > 1 && row.Comment == "" && isFigure(text):
					figures++
				case separator == ',' && splitFigures.MatchString(text):
					figures -= 2
				case strings.Contains(text, " ") && strings.ContainsAny(text, "0123456789"):
					others++
				}
			}
		}
		if figures > most {
			best, most, left = separator, figures, others
		}
	}
	// Text that is lined up with spaces may have decimal commas, a frame of bars, a tab or a title with a comma.
	if most == 0 || 3*left > most && best != ';' {
		figures, others := 0, 0
		for line := range strings.Lines(text) {
			if l := readLine(line); len(l.tokens) > 1 && l.comment == "" && l.figures() > 0 {
				figures, others = figures+l.figures(), others+len(l.tokens)-l.figures()
			}
		}
		if figures > most && (figures > 8*most || figures > others && (best != '\t' || 2*most < left)) {
			return ' '
		}
	}
	return best
}

// splitFigures is what is left between two commas that were within numbers, on either side of the true separator.
var splitFigures = regexp.MustCompile(`[;\t|]-?\d+$`)

func isFigure(text string) bool {
	if cell.IsNumber(text) {
		return true
	}
	_, isDate := stamp.Read(text)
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
			row := Row{Number: line, Cells: record}
			record[0], row.Comment = cutComment(record[0])
			rows = append(rows, row)
		}
	}
}

// checkQuotes forgives stray quotation marks, except one that swallows the lines after it.
func checkQuotes(text string, separator rune, rows []Row) error {
	spansLines := func(text string) bool { return strings.Contains(text, "\n") }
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
