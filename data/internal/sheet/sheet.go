// Package sheet reads a file into cells of text. It tells formats by content, never by a file's name.
package sheet

import (
	"bytes"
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
	MaxSheets        = 1000
)

// A Book is the content of a file.
type Book struct {
	// Format describes the file, as in "text, UTF-8, separated by commas".
	Format string
	Sheets []Sheet
	// Skipped says what the file holds that was not read.
	Skipped []string
}

// A Sheet is a grid of cells. A text file has one, with no name.
type Sheet struct {
	Name string
	// Separator is zero in a workbook, where a number always has a decimal point.
	Separator rune
	// Rows leaves out those that are blank.
	Rows []Row
	// Descriptions are other names for the columns, such as Stata's variable labels.
	Descriptions []string
	// Variables is true if the first row names the columns, and their order means nothing.
	Variables bool
}

// A Row has no space around its cells, and may be shorter than others.
type Row struct {
	// Number is what an editor or a spreadsheet shows, from one.
	Number int
	Cells  []string
	// Comment is the mark that a line of text starts with, if any. It is not in Cells.
	Comment string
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

// Parse reads a file of any known format. The encoding is for text that is not Unicode, and may be empty.
func Parse(content []byte, encoding string) (Book, error) {
	r := &reader{encoding: encoding, bytes: MaxUnpackedBytes, cells: MaxCells}
	book, err := r.parse(content)
	if err == nil && len(book.Sheets) > MaxSheets {
		return Book{}, overCount("sheets", MaxSheets)
	}
	return book, err
}

// A reader holds what is left of the limits, which all the parts of an archive share.
type reader struct {
	encoding     string
	bytes, cells int
	inArchive    bool
}

func (r *reader) takeCells(n int) error {
	if n < 0 || n > r.cells {
		return overCount("cells", MaxCells)
	}
	r.cells -= n
	return nil
}

// takeGrid takes the cells of a table whose size is stated ahead of it.
func (r *reader) takeGrid(rows, columns int) error {
	switch {
	case rows < 0 || rows > MaxRows:
		return overCount("rows", MaxRows)
	case columns < 0 || columns > MaxColumns:
		return overCount("columns", MaxColumns)
	}
	return r.takeCells(rows * max(columns, 1))
}

func (r *reader) parse(content []byte) (Book, error) {
	if bytes.HasPrefix(content, []byte("\x1f\x8b")) {
		var err error
		if content, err = r.unpack(content, MaxFileBytes, func(packed io.Reader) (io.Reader, error) { return gzip.NewReader(packed) }); err != nil {
			return Book{}, fmt.Errorf("unpacking it with gzip: %w", err)
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	switch {
	case starts("PK\x03\x04"):
		return r.parseZip(content)
	case starts("\xd0\xcf\x11\xe0"):
		return r.parseXLS(content)
	case isStata(content):
		return r.parseStata(content)
	case isMATLAB(content):
		return r.parseMATLAB(content)
	case starts("\x09\x00\x04\x00"), starts("\x09\x02\x06\x00"), starts("\x09\x04\x06\x00"):
		return Book{}, unsupported("a workbook of Excel 4 or earlier", saveAs)
	case starts("RDX"), starts("X\n\x00"):
		return Book{}, unsupported("an R data file", `in R, run "write.csv(x, 'data.csv')"`)
	case starts("PAR1"):
		return Book{}, unsupported("a Parquet file", "export it as CSV")
	case starts("%PDF"):
		return Book{}, unsupported("a PDF document", "download the table as CSV or .xlsx")
	}
	return r.parseText(content)
}

// unpack inflates twice, the first time only to learn the size.
func (r *reader) unpack(packed []byte, limit int, open func(io.Reader) (io.Reader, error)) ([]byte, error) {
	stream, err := open(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	size, err := io.Copy(io.Discard, io.LimitReader(stream, int64(min(limit, r.bytes))+1))
	switch {
	case int(size) > limit:
		return nil, overLimit("its content is", limit)
	case int(size) > r.bytes:
		return nil, overLimit("unpacked, it is", MaxUnpackedBytes)
	case err != nil:
		return nil, err
	}
	r.bytes -= int(size)
	if stream, err = open(bytes.NewReader(packed)); err != nil {
		return nil, err
	}
	content := make([]byte, size)
	_, err = io.ReadFull(stream, content)
	return content, err
}

// An unsupportedError is a file of a kind that is not read, as opposed to a damaged one.
type unsupportedError struct{ error }

func unsupported(format, advice string) error {
	return unsupportedError{fmt.Errorf("it is %s, which sovsmm does not read: %s", format, advice)}
}

const saveAs = "open it in Excel or LibreOffice and save it as .xlsx or CSV"

// tidy trims cells in place, and reports whether any has text.
func tidy(cells []string) (filled bool) {
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(strings.Trim(cell, "\ufeff\u200b"))
		filled = filled || cells[i] != ""
	}
	return filled
}
