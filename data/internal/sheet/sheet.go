// Package sheet reads a file into cells of text. It tells formats by content, never by a file's name.
package sheet

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// The limits on one file. Each is checked before the memory that it guards is taken.
const (
	MaxFileBytes     = 64 << 20
	MaxUnpackedBytes = 256 << 20
	MaxRows          = 1 << 20
	MaxColumns       = 1 << 14
	MaxCells         = 10_000_000
)

// A Book is the content of a file.
type Book struct {
	// Format describes the file, as in "text, UTF-8, separated by commas".
	Format string
	Sheets []Sheet
}

// A Sheet is a grid of cells. A text file has one, with no name.
type Sheet struct {
	Name string
	// Separator is zero in a workbook, where a number always has a decimal point.
	Separator rune
	// Rows leaves out those that are blank.
	Rows []Row
}

// A Row has no space around its cells, and may be shorter than others.
type Row struct {
	// Number is what an editor or a spreadsheet shows, from one.
	Number int
	Cells  []string
}

// Cell returns the text in a column, counted from zero.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Letters names a column, counted from zero, as a spreadsheet does.
func Letters(column int) string {
	letter := string(rune('A' + column%26))
	if column < 26 {
		return letter
	}
	return Letters(column/26-1) + letter
}

// ReadFile returns a file's bytes, unless there are too many.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer file.Close() //nolint:errcheck // only read
	if info, err := file.Stat(); err == nil && info.Size() > MaxFileBytes {
		return nil, overLimit("it is", MaxFileBytes)
	}
	content, err := io.ReadAll(io.LimitReader(file, MaxFileBytes+1))
	if len(content) > MaxFileBytes { // a pipe has no size to ask for
		return nil, overLimit("it is", MaxFileBytes)
	}
	return content, withoutPath(err)
}

func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*os.PathError](err); ok {
		return pathError.Err
	}
	return err
}

func overLimit(what string, limit int) error {
	return fmt.Errorf("%s larger than the limit of %d MiB: export only the series that you need", what, limit>>20)
}

func overCount(what string, limit int) error {
	return fmt.Errorf("it has more than the limit of %d %s: export only the series that you need", limit, what)
}

// Parse reads delimited text, which may be gzipped, or an xlsx workbook. The encoding is for text that
// is not Unicode, and may be empty.
func Parse(content []byte, encoding string) (Book, error) {
	if bytes.HasPrefix(content, []byte("\x1f\x8b")) {
		var err error
		if content, err = gunzip(content); err != nil {
			return Book{}, fmt.Errorf("unpacking it with gzip: %w", err)
		}
	}
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		return parseWorkbook(content)
	}
	if err := refuseByName(content); err != nil {
		return Book{}, err
	}
	return parseText(content, encoding)
}

// gunzip unpacks twice, the first time only to learn the size.
func gunzip(packed []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(io.Discard, io.LimitReader(reader, MaxFileBytes+1))
	if size > MaxFileBytes {
		return nil, overLimit("its content is", MaxFileBytes)
	}
	if err = cmp.Or(err, reader.Reset(bytes.NewReader(packed))); err != nil {
		return nil, err
	}
	content := make([]byte, size)
	_, err = io.ReadFull(reader, content)
	return content, err
}

func unsupported(format, advice string) error {
	return fmt.Errorf("it is %s, which sovsmm does not read: %s", format, advice)
}

const saveAs = "open it in Excel or LibreOffice and save it as .xlsx or CSV"

func refuseByName(content []byte) error {
	starts := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	// Up to Stata 12 a file starts with its release, its byte order, a one and a zero.
	oldStata := len(content) > 4 && content[0] >= 102 && content[0] <= 115 &&
		(content[1] == 1 || content[1] == 2) && content[2] == 1 && content[3] == 0
	switch {
	case starts("\xd0\xcf\x11\xe0"):
		return unsupported("a binary Excel workbook (.xls), or one with a password", saveAs)
	case starts("<stata_dta>"), oldStata:
		return unsupported("a Stata data set (.dta)", `in Stata, run "export delimited using data.csv"`)
	case starts("MATLAB "):
		return unsupported("a MATLAB file (.mat)", `in MATLAB, run "writetable(T, 'data.csv')"`)
	case starts("RDX"), starts("X\n\x00"):
		return unsupported("an R data file", `in R, run "write.csv(x, 'data.csv')"`)
	case starts("PAR1"):
		return unsupported("a Parquet file", "export it as CSV")
	case starts("%PDF"):
		return unsupported("a PDF document", "download the table as CSV or .xlsx")
	}
	return nil
}

// tidy trims cells in place, and reports whether any has text.
func tidy(cells []string) (filled bool) {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(cell, "\ufeff\u200b"))
		filled = filled || cells[i] != ""
	}
	return filled
}
