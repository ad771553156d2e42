package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

func (r *reader) parseXLSX(content []byte, archive *zip.Reader) (book Book, err error) {
	cells := 0
	for _, entry := range archive.File {
		if name := strings.ToLower(entry.Name); strings.Contains(name, "worksheets/") && strings.HasSuffix(name, ".xml") {
			if err := checkSheet(entry, &cells); err != nil {
				return Book{}, err
			}
		}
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
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return Book{}, fmt.Errorf("the workbook is damaged: %w", err)
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	for _, name := range file.GetSheetList() {
		rows, err := r.readSheet(file, name, from1904)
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

// simplifyFormats leaves one built-in format of each kind, so that a cell's shown text tells its kind.
func simplifyFormats(file *excelize.File) {
	if file.Styles == nil || file.Styles.CellXfs == nil {
		return
	}
	custom := map[int]string{}
	if file.Styles.NumFmts != nil {
		for _, format := range file.Styles.NumFmts.NumFmt {
			custom[format.NumFmtID] = format.FormatCode
		}
		file.Styles.NumFmts = nil
	}
	for i, style := range file.Styles.CellXfs.Xf {
		if style.NumFmtID == nil {
			continue
		}
		simple := int(formatOf(*style.NumFmtID, custom))
		file.Styles.CellXfs.Xf[i].NumFmtID = &simple
	}
}

// readSheet reads each row twice: as stored, for every digit of a number, and as shown, for dates.
func (r *reader) readSheet(file *excelize.File, name string, from1904 bool) ([]Row, error) {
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
		if err := r.takeGrid(1, len(cells)); err != nil {
			return nil, err
		}
		if number > MaxRows {
			return nil, overCount("rows", MaxRows)
		}
		for i := range min(len(cells), len(texts)) {
			cells[i] = cellText(cells[i], texts[i], from1904)
		}
		if tidy(cells) {
			rows = append(rows, Row{Number: number, Cells: cells})
		}
	}
	return rows, errors.Join(stored.Error(), stored.Close(), shown.Close())
}

func cellText(stored, shown string, from1904 bool) string {
	value, err := strconv.ParseFloat(stored, 64)
	_, errShown := strconv.ParseFloat(shown, 64)
	switch {
	case err != nil || errShown == nil:
		return stored
	case strings.HasSuffix(shown, "%"):
		return percentFormat.text(value, from1904)
	case strings.Contains(shown, ":"):
		return hoursFormat.text(value, from1904)
	case strings.Contains(shown, "-"):
		return dateFormat.text(value, from1904)
	default:
		return shown
	}
}
