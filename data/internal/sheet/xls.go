package sheet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/richardlehane/mscfb"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// The records of a binary workbook that bear on its cells, named as in Microsoft's [MS-XLS].
const (
	xlsFormula    = 0x0006
	xlsEOF        = 0x000A
	xlsDate1904   = 0x0022
	xlsFilePass   = 0x002F
	xlsContinue   = 0x003C
	xlsCodePage   = 0x0042
	xlsBoundSheet = 0x0085
	xlsMulRK      = 0x00BD
	xlsRString    = 0x00D6
	xlsXF         = 0x00E0
	xlsSST        = 0x00FC
	xlsLabelSST   = 0x00FD
	xlsNumber     = 0x0203
	xlsLabel      = 0x0204
	xlsBoolErr    = 0x0205
	xlsString     = 0x0207
	xlsRK         = 0x027E
	xlsFormat     = 0x041E
	xlsBOF        = 0x0809
)

// An xlsReader holds what the sheets of a workbook share.
type xlsReader struct {
	*reader
	// unicode is true from Excel 97 on. Excel 5 and 95 write text in a code page.
	unicode  bool
	codePage encoding.Encoding
	from1904 bool
	strings  []string
	formats  []numberFormat
	// names are those of the worksheets, by where each starts.
	names map[int]string
}

var errPassword = errors.New("the workbook has a password: save a copy without one")

func (r *reader) parseXLS(content []byte) (Book, error) {
	stream, err := workbookStream(content)
	if err != nil {
		return Book{}, err
	}
	return r.parseBIFF(stream)
}

// workbookStream takes the workbook out of its compound file.
func workbookStream(content []byte) (stream []byte, err error) {
	// The library allocates by counts in the header, and indexes by numbers that it finds in the file.
	defer func() {
		if cause := recover(); cause != nil {
			stream, err = nil, fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	const sectorBytes = 512
	for _, offset := range []int{40, 44, 64, 72} { // the sectors of the directory, and of the three allocation tables
		if len(content) < sectorBytes || int64(binary.LittleEndian.Uint32(content[offset:])) > int64(len(content)/sectorBytes) {
			return nil, fmt.Errorf("the workbook: %w", errCutShort)
		}
	}
	compound, err := mscfb.New(bytes.NewReader(content))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	for _, name := range []string{"Workbook", "Book", "EncryptedPackage"} {
		switch at := slices.IndexFunc(compound.File, func(f *mscfb.File) bool { return f.Name == name && len(f.Path) == 0 }); {
		case at < 0:
		case name == "EncryptedPackage":
			return nil, errPassword
		case compound.File[at].Size < 0 || compound.File[at].Size > int64(len(content)):
			return nil, fmt.Errorf("the workbook: %w", errCutShort)
		default:
			stream = make([]byte, compound.File[at].Size)
			if _, err := io.ReadFull(compound.File[at], stream); err != nil {
				return nil, fmt.Errorf("the workbook is damaged: %w", err)
			}
			return stream, nil
		}
	}
	return nil, unsupported("an Office document with no workbook in it", "export the table as CSV")
}

func (r *reader) parseBIFF(stream []byte) (Book, error) {
	x := &xlsReader{reader: r, codePage: r.legacy(), names: map[int]string{}}
	c := &cursor{rest: stream, order: binary.LittleEndian}
	if err := x.readGlobals(c); err != nil {
		return Book{}, err
	}
	if len(x.names) == 0 {
		return Book{}, errors.New("the workbook has no sheets")
	}
	book := Book{Format: "xls workbook"}
	for _, start := range slices.Sorted(maps.Keys(x.names)) {
		c.take(start - (len(stream) - len(c.rest))) // sheets that overlap are damage
		rows, err := x.readSheet(c)
		if err != nil {
			return Book{}, fmt.Errorf("sheet %q: %w", x.names[start], err)
		}
		book.Sheets = append(book.Sheets, Sheet{Name: x.names[start], Rows: rows})
	}
	return book, nil
}

// An xlsRecord is read through its cursor, and goes on in the parts that did not fit in it.
type xlsRecord struct {
	cursor
	id    int
	parts [][]byte
}

func nextRecord(c *cursor) *xlsRecord {
	record := &xlsRecord{id: c.unsigned(2)}
	record.cursor = cursor{rest: c.take(c.unsigned(2)), order: c.order}
	for len(c.rest) >= 2 && c.order.Uint16(c.rest) == xlsContinue {
		c.take(2)
		record.parts = append(record.parts, c.take(c.unsigned(2)))
	}
	record.err = c.err
	return record
}

// refill moves to the next part if this one is used up, and reports whether it did.
func (record *xlsRecord) refill() bool {
	if len(record.rest) > 0 || len(record.parts) == 0 {
		return false
	}
	record.rest, record.parts = record.parts[0], record.parts[1:]
	return true
}

// text reads a string that starts with its length.
func (x *xlsReader) text(record *xlsRecord, lengthBytes int) string {
	const wide, phonetic, rich = 1, 4, 8
	record.refill()
	length := record.unsigned(lengthBytes)
	if !x.unicode {
		text, _ := x.codePage.NewDecoder().Bytes(record.take(length)) // a decoder replaces what it does not know
		return string(text)
	}
	if length == 0 && len(record.rest) == 0 {
		return ""
	}
	flags, trailer := record.unsigned(1), 0
	if flags&rich != 0 {
		trailer += 4 * record.unsigned(2)
	}
	if flags&phonetic != 0 {
		trailer += record.unsigned(4)
	}
	var units []uint16
	for len(units) < length && record.err == nil {
		if record.refill() { // each part says anew how wide its characters are
			flags = record.unsigned(1)
		}
		size := 1 + flags&wide
		units = append(units, record.units(max(1, min(length-len(units), len(record.rest)/size)), size)...)
	}
	for trailer > 0 && record.err == nil {
		record.refill()
		trailer -= len(record.take(max(1, min(trailer, len(record.rest)))))
	}
	return fromUTF16(units)
}

func (x *xlsReader) readGlobals(c *cursor) error {
	const biff5, biff8, macRoman = 0x0500, 0x0600, 10000
	first := nextRecord(c)
	version := first.unsigned(2)
	if first.id != xlsBOF || version != biff5 && version != biff8 {
		return unsupported("a workbook older than Excel 5, or a damaged one", saveAs)
	}
	x.unicode = version == biff8
	var styles []int
	custom := map[int]string{}
	for {
		record := nextRecord(c)
		switch record.id {
		case xlsFilePass:
			return errPassword
		case xlsDate1904:
			x.from1904 = record.unsigned(2) == 1
		case xlsCodePage:
			page := record.unsigned(2)
			if known, err := htmlindex.Get(fmt.Sprint("windows-", page)); err == nil {
				x.codePage = known
			} else if page == macRoman {
				x.codePage = charmap.Macintosh
			}
		case xlsFormat:
			id := record.unsigned(2)
			custom[id] = x.text(record, map[bool]int{false: 1, true: 2}[x.unicode])
		case xlsXF:
			record.take(2)
			styles = append(styles, record.unsigned(2))
		case xlsBoundSheet:
			start, _, kind := record.unsigned(4), record.take(1), record.unsigned(1)
			if name := x.text(record, 1); kind == 0 { // not a chart or a macro
				x.names[start] = name
			}
		case xlsSST:
			record.take(4)
			for count := record.unsigned(4); len(x.strings) < min(count, MaxCells) && record.err == nil && len(record.rest)+len(record.parts) > 0; {
				x.strings = append(x.strings, x.text(record, 2))
			}
		case xlsEOF:
			known := map[int]numberFormat{}
			for _, id := range styles {
				if _, done := known[id]; !done {
					known[id] = formatOf(id, custom)
				}
				x.formats = append(x.formats, known[id])
			}
			return nil
		}
		if record.err != nil {
			return fmt.Errorf("the workbook: %w", record.err)
		}
	}
}

func (x *xlsReader) number(value float64, style int) string {
	if style < len(x.formats) {
		return x.formats[style].text(value, x.from1904)
	}
	return numberText(value)
}

// unpackRK reads a number of four bytes: an integer or the top of a double, which may be in hundredths.
func unpackRK(bits uint64) float64 {
	value := math.Float64frombits(bits &^ 3 << 32)
	if bits&2 != 0 {
		value = float64(int32(bits) >> 2)
	}
	if bits&1 != 0 {
		return value / 100
	}
	return value
}

func booleanOrError(code int, isError bool) string {
	if !isError {
		return map[bool]string{false: "FALSE", true: "TRUE"}[code != 0]
	}
	if text, known := map[int]string{0x00: "#NULL!", 0x07: "#DIV/0!", 0x17: "#REF!", 0x1D: "#NAME?", 0x24: "#NUM!", 0x2A: "#N/A"}[code]; known {
		return text
	}
	return "#VALUE!"
}

// cellsOf returns the texts that a record puts side by side.
func (x *xlsReader) cellsOf(record *xlsRecord) []string {
	style := record.unsigned(2)
	switch record.id {
	case xlsNumber:
		return []string{x.number(record.float(8), style)}
	case xlsRK, xlsMulRK:
		texts := []string{x.number(unpackRK(record.bits(4)), style)}
		for len(record.rest) >= 6 {
			style = record.unsigned(2)
			texts = append(texts, x.number(unpackRK(record.bits(4)), style))
		}
		return texts
	case xlsLabelSST:
		if at := record.unsigned(4); at < len(x.strings) {
			return []string{x.strings[at]}
		}
		record.err = errCutShort
		return nil
	case xlsBoolErr:
		return []string{booleanOrError(record.unsigned(1), record.unsigned(1) != 0)}
	case xlsFormula: // its last result is a number, unless the top bytes are all ones
		const boolean, failure = 1, 2
		switch result := record.bits(8); {
		case result>>48 != 0xFFFF:
			return []string{x.number(math.Float64frombits(result), style)}
		case result&0xFF == boolean, result&0xFF == failure:
			return []string{booleanOrError(int(result>>16&0xFF), result&0xFF == failure)}
		}
		return []string{""} // text follows in a record of its own
	}
	return []string{x.text(record, 2)}
}

func (x *xlsReader) readSheet(c *cursor) ([]Row, error) {
	grid := map[int][]string{}
	var row, column int
	for depth := 0; ; {
		record := nextRecord(c)
		var texts []string
		switch {
		case record.id == xlsBOF: // a chart within the sheet has records of its own
			depth++
		case depth == 0:
			return nil, errCutShort
		case record.id == xlsEOF:
			depth--
		case depth > 1:
		case record.id == xlsString:
			texts = []string{x.text(record, 2)}
		case slices.Contains([]int{xlsNumber, xlsRK, xlsMulRK, xlsLabelSST, xlsBoolErr, xlsFormula, xlsLabel, xlsRString}, record.id):
			row, column = record.unsigned(2), record.unsigned(2)
			texts = x.cellsOf(record)
		}
		if record.err != nil {
			return nil, record.err
		}
		if depth == 0 {
			break
		}
		if len(texts) == 0 {
			continue
		}
		if more := column + len(texts) - len(grid[row]); column+len(texts) > MaxColumns {
			return nil, overCount("columns", MaxColumns)
		} else if more > 0 {
			if err := x.takeCells(more); err != nil {
				return nil, err
			}
			grid[row] = append(grid[row], make([]string, more)...)
		}
		copy(grid[row][column:], texts)
	}
	var rows []Row
	for _, index := range slices.Sorted(maps.Keys(grid)) {
		if tidy(grid[index]) {
			rows = append(rows, Row{Number: index + 1, Cells: grid[index]})
		}
	}
	return rows, nil
}
