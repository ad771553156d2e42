package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

func parseWorkbook(content []byte) (book Book, err error) {
	if err := checkArchive(content); err != nil {
		return Book{}, err
	}
	// The library indexes by numbers that it finds in the file, and panics on some that are out of range.
	defer func() {
		if cause := recover(); cause != nil {
			book, err = Book{}, fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	file, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{
		UnzipSizeLimit: MaxUnpackedBytes, UnzipXMLSizeLimit: MaxUnpackedBytes, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return Book{}, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer file.Close() //nolint:errcheck // only read
	simplifyFormats(file)
	book.Format = "xlsx workbook"
	budget := MaxCells
	for _, name := range file.GetSheetList() {
		rows, err := readSheet(file, name, &budget)
		if err != nil {
			return Book{}, fmt.Errorf("sheet %q: %w", name, err)
		}
		book.Sheets = append(book.Sheets, Sheet{Name: name, Rows: rows})
	}
	if len(book.Sheets) == 0 {
		return Book{}, errors.New("the workbook has no sheets")
	}
	return book, nil
}

// checkArchive tells the size from the archive's directory: Go's zip reader refuses an entry that outgrows its stated size.
func checkArchive(content []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return fmt.Errorf("it is a damaged or incomplete zip archive or workbook: %w", err)
	}
	var unpacked uint64
	entries := map[string]bool{}
	for _, entry := range archive.File {
		if unpacked += min(entry.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes {
			return overLimit("unpacked, it is", MaxUnpackedBytes)
		}
		entries[strings.ToLower(entry.Name)] = true
	}
	switch {
	case entries["xl/workbook.bin"]:
		return unsupported("a binary Excel workbook (.xlsb)", saveAs)
	case entries["content.xml"]:
		return unsupported("an OpenDocument spreadsheet (.ods)", saveAs)
	case !entries["[content_types].xml"]:
		return unsupported("a zip archive", "unpack it and name the data file inside")
	}
	cells := 0
	for _, entry := range archive.File {
		if name := strings.ToLower(entry.Name); strings.Contains(name, "worksheets/") && strings.HasSuffix(name, ".xml") {
			if err := checkSheet(entry, &cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkSheet counts a sheet's cells, and reads to its end. The library would take damage for the end of the sheet.
func checkSheet(entry *zip.File, cells *int) error {
	content, err := entry.Open()
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer content.Close() //nolint:errcheck // only read
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = charset.NewReaderLabel
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the workbook is damaged: %s: %w", entry.Name, err)
		}
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == "c" {
			if *cells++; *cells > MaxCells {
				return overCount("cells", MaxCells)
			}
		}
	}
}

// Excel's built-in number formats.
const (
	generalFormat = 0
	percentFormat = 9
	dateFormat    = 14
)

// literal is the part of a number format that is shown as it stands, or that gives a colour or a locale.
var literal = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)

// simplifyFormats leaves three formats, so that a cell's shown text tells a date, a percentage or neither.
func simplifyFormats(file *excelize.File) {
	if file.Styles == nil || file.Styles.CellXfs == nil {
		return
	}
	custom := map[int]string{}
	if file.Styles.NumFmts != nil {
		for _, format := range file.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = strings.ToLower(literal.ReplaceAllString(format.FormatCode, ""))
		}
		file.Styles.NumFmts = nil
	}
	for i, style := range file.Styles.CellXfs.Xf {
		if style.NumFmtID == nil {
			continue
		}
		id, simple := *style.NumFmtID, generalFormat
		switch code, isCustom := custom[id]; {
		case strings.ContainsAny(code, "dy"),
			!isCustom && (id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58):
			simple = dateFormat
		case strings.Contains(code, "%"), !isCustom && (id == 9 || id == 10):
			simple = percentFormat
		}
		file.Styles.CellXfs.Xf[i].NumFmtID = &simple
	}
}

// readSheet reads each row twice: as stored, for every digit of a number, and as shown, for dates.
func readSheet(file *excelize.File, name string, budget *int) ([]Row, error) {
	stored, errStored := file.Rows(name)
	shown, errShown := file.Rows(name)
	if err := errors.Join(errStored, errShown); err != nil {
		return nil, err
	}
	var rows []Row
	for number := 1; stored.Next() && shown.Next(); number++ {
		cells, errStored := stored.Columns(excelize.Options{RawCellValue: true})
		texts, errShown := shown.Columns()
		if err := errors.Join(errStored, errShown); err != nil {
			return nil, fmt.Errorf("row %d is damaged: %w", number, err)
		}
		// A blank row costs time too.
		if *budget -= max(len(cells), 1); *budget < 0 {
			return nil, overCount("cells", MaxCells)
		}
		if number > MaxRows {
			return nil, overCount("rows", MaxRows)
		}
		for i := range min(len(cells), len(texts)) {
			cells[i] = cellText(cells[i], texts[i])
		}
		if tidy(cells) {
			rows = append(rows, Row{Number: number, Cells: cells})
		}
	}
	return rows, errors.Join(stored.Error(), stored.Close(), shown.Close())
}

func cellText(stored, shown string) string {
	value, err := strconv.ParseFloat(stored, 64)
	_, errShown := strconv.ParseFloat(shown, 64)
	switch {
	case err != nil || errShown == nil:
		return stored
	case strings.HasSuffix(shown, "%"):
		return strconv.FormatFloat(100*value, 'g', 15, 64) + "%"
	default:
		return shown
	}
}
