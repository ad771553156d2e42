package sheet

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	odsOffice = "urn:oasis:names:tc:opendocument:xmlns:office:1.0"
	odsTable  = "urn:oasis:names:tc:opendocument:xmlns:table:1.0"
)

// An odsReader streams the content.xml of an OpenDocument spreadsheet (OASIS ODF 1.2, section 9.1).
type odsReader struct {
	*reader
	decoder *xml.Decoder
	sheets  []Sheet
	// rows counts those of the current sheet, blank ones too.
	rows int
}

func (r *reader) parseODS(content *zip.File) (Book, error) {
	stream, err := content.Open()
	if err != nil {
		return Book{}, fmt.Errorf("the spreadsheet is damaged: %w", err)
	}
	defer stream.Close() //nolint:errcheck // only read
	o := &odsReader{reader: r, decoder: xml.NewDecoder(stream)}
	for err == nil {
		var token xml.Token
		if token, err = o.decoder.Token(); err == nil {
			err = o.element(token)
		}
	}
	if _, syntax := errors.AsType[*xml.SyntaxError](err); syntax || errors.Is(err, io.ErrUnexpectedEOF) {
		return Book{}, fmt.Errorf("the spreadsheet is damaged, or has a password: %w", err)
	} else if !errors.Is(err, io.EOF) {
		return Book{}, err
	} else if len(o.sheets) == 0 {
		return Book{}, errors.New("it is an OpenDocument file with no sheets")
	}
	return Book{Format: "ods spreadsheet", Sheets: o.sheets}, nil
}

func attribute(e xml.StartElement, space, name string) string {
	if at := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name == xml.Name{Space: space, Local: name} }); at >= 0 {
		return e.Attr[at].Value
	}
	return ""
}

// repeats is capped just past the limits, so that sums cannot overflow.
func repeats(e xml.StartElement, name string) int {
	n, _ := strconv.Atoi(attribute(e, odsTable, name))
	return min(max(n, 1), MaxRows+1)
}

func (o *odsReader) element(token xml.Token) error {
	switch e, _ := token.(xml.StartElement); {
	case e.Name.Space != odsTable:
	case e.Name.Local == "shapes", e.Name.Local == "dde-links":
		return o.decoder.Skip()
	case e.Name.Local == "table" && len(o.sheets) == MaxSheets:
		return overCount("sheets", MaxSheets)
	case e.Name.Local == "table":
		o.sheets, o.rows = append(o.sheets, Sheet{Name: attribute(e, odsTable, "name")}), 0
	case e.Name.Local == "table-row" && len(o.sheets) > 0:
		return o.row(repeats(e, "number-rows-repeated"))
	}
	return nil
}

// row leaves unmade the blank cells and rows that pad a sheet to its full size.
func (o *odsReader) row(times int) error {
	var cells []string
	for column := 0; ; {
		token, err := o.decoder.Token()
		if err != nil {
			return err
		}
		if _, ended := token.(xml.EndElement); ended {
			break
		}
		e, isCell := token.(xml.StartElement)
		if !isCell {
			continue
		}
		text, err := o.cell(e)
		if err != nil {
			return err
		}
		n := repeats(e, "number-columns-repeated")
		if column += n; text != "" && column > MaxColumns {
			return overCount("columns", MaxColumns)
		} else if text != "" {
			cells = append(append(cells, make([]string, column-n-len(cells))...), slices.Repeat([]string{text}, n)...)
		}
	}
	if o.rows += times; len(cells) == 0 {
		return nil
	} else if o.rows > MaxRows {
		return overCount("rows", MaxRows)
	}
	if err := o.takeGrid(times, len(cells)); err != nil || !tidy(cells) {
		return err
	}
	page := &o.sheets[len(o.sheets)-1]
	for i := range times {
		page.Rows = append(page.Rows, Row{Number: o.rows - times + i + 1, Cells: cells})
	}
	return nil
}

// cell prefers the stored value to the text that shows it.
func (o *odsReader) cell(e xml.StartElement) (string, error) {
	shown, err := o.text()
	stored := attribute(e, odsOffice, "value")
	value, errValue := strconv.ParseFloat(stored, 64)
	switch kind := attribute(e, odsOffice, "value-type"); {
	case strings.HasPrefix(shown, "#") && strings.Trim(shown, "#") != "", strings.HasPrefix(shown, "Err:"): // an error is stored as zero
		return shown, err
	case kind == "date":
		return attribute(e, odsOffice, "date-value"), err
	case kind == "time":
		var hours, minutes int
		if n, _ := fmt.Sscanf(attribute(e, odsOffice, "time-value"), "PT%dH%dM", &hours, &minutes); n == 2 {
			return fmt.Sprintf("%d:%d", hours, minutes), err
		}
	case kind == "percentage" && errValue == nil:
		return percentFormat.text(value, false), err
	case (kind == "float" || kind == "currency") && stored != "":
		return stored, err
	case kind == "string" && shown == "":
		return attribute(e, odsOffice, "string-value"), err
	}
	return shown, err
}

// text reads to the end of a cell, and leaves out its comments and drawings.
func (o *odsReader) text() (string, error) {
	var text strings.Builder
	for depth := 0; depth >= 0; {
		token, err := o.decoder.Token()
		if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.CharData:
			if depth > 0 {
				text.Write(t)
			}
		case xml.EndElement:
			depth--
		case xml.StartElement:
			if depth == 0 && t.Name.Local != "p" {
				if err := o.decoder.Skip(); err != nil {
					return "", err
				}
				continue
			}
			if depth++; t.Name.Local != "span" && t.Name.Local != "a" { // a paragraph, a run of spaces, a tab or a break
				text.WriteByte(' ')
			}
		}
	}
	return strings.TrimSpace(text.String()), nil
}
