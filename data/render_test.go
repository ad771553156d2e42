package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// render saves a document in a format that can hold it.
func (d *draw) render(doc document) string {
	formats := []string{"delimited", "delimited", "delimited", "spaces", "aligned", "aligned", "xlsx", "xls", "ods"}
	if doc.tidy {
		formats = append(formats, "dta", "mat", "R", "R")
	}
	switch format := d.note(formats...); format {
	case "xlsx":
		return writeXLSX(doc.withTitles())
	case "xls":
		return writeCompound(writeBIFF(doc.withTitles()))
	case "ods":
		return zipOf("mimetype", "application/vnd.oasis.opendocument.spreadsheet", "content.xml", writeODS(doc.withTitles()))
	case "dta":
		return writeDTA(doc.grid)
	case "mat":
		return writeMAT(doc.grid)
	default:
		return d.encode(d.lines(doc, format))
	}
}

func (doc document) withTitles() (rows [][]field) {
	for _, title := range doc.titles {
		rows = append(rows, texts(title))
	}
	rows = append(rows, doc.grid...)
	for _, note := range doc.notes {
		rows = append(rows, nil, texts(note))
	}
	return rows
}

// numberWriter draws one way to write the values.
func (d *draw) numberWriter(format string, separator string) func(float64) string {
	missing := d.note("", "", "", "NA", "NaN", ".", "..", "#N/A", "N/E", "n.d.", ":", "-", "[x]")
	decimalComma := (separator == ";" || separator == "\t") && d.oneIn(2)
	style := d.note("plain", "plain", "plain", "fixed", "exponent", "grouped")
	return func(v float64) string {
		s := strconv.FormatFloat(v, 'f', -1, 64)
		switch {
		case math.IsNaN(v):
			return missing
		case style == "fixed":
			s = fmt.Sprintf("%.4f", v)
		case style == "exponent":
			s = fmt.Sprintf("%.15e", v)
		case style == "grouped" && format == "delimited":
			s = fmt.Sprintf("%.4f", v)
			for at := len(s) - 8; at > 0 && s[at-1] != '-'; at -= 3 {
				s = s[:at] + "," + s[at:]
			}
		}
		if decimalComma {
			return strings.NewReplacer(".", ",", ",", ".").Replace(s)
		}
		return s
	}
}

func (d *draw) lines(doc document, format string) []string {
	separator := " "
	if format == "delimited" || format == "R" && d.oneIn(2) {
		separator = d.note(",", ",", ";", "\t", "|")
	}
	number, quoteAll := d.numberWriter(format, separator), format == "R" || format == "delimited" && d.oneIn(5)
	var cells [][]string
	var widths []int
	for i, row := range doc.grid {
		var line []string
		if format == "R" && i > 0 {
			line = []string{fmt.Sprintf(`"%d"`, i)}
		}
		for _, f := range row {
			s := f.text
			if f.isValue {
				s = number(f.number)
			}
			if format != "aligned" && (strings.Contains(s, separator) || quoteAll && !f.isValue && f.number == 0) {
				s = `"` + s + `"`
			}
			line = append(line, s)
		}
		widths = append(widths, make([]int, max(0, len(line)-len(widths)))...)
		for j, s := range line {
			widths[j] = max(widths[j], utf8.RuneCountInString(s))
		}
		cells = append(cells, line)
	}
	mark := ""
	if format != "R" && doc.grid[0][0].text != "Indicator" && d.oneIn(4) {
		mark = d.note("# ", "#", "% ", "// ")
	}
	var lines []string
	for _, title := range doc.titles {
		lines = append(lines, mark+title)
	}
	gap, left := 2+d.IntN(3), d.oneIn(3)
	for i, line := range cells {
		joined := strings.Join(line, separator)
		if format == "aligned" {
			joined = ""
			for j, s := range line {
				joined += fmt.Sprintf(map[bool]string{true: "%-*s", false: "%*s"}[left || j == 0], widths[j], s) + strings.Repeat(" ", gap)
			}
			joined = strings.TrimRight(joined, " ")
		}
		if i == 0 {
			joined = mark + joined
		} else if format == "aligned" {
			joined = strings.Repeat(" ", len(mark)) + joined
		}
		lines = append(lines, joined)
	}
	for _, note := range doc.notes {
		lines = append(lines, "", mark+note)
	}
	return lines
}

func (d *draw) encode(lines []string) string {
	content := strings.Join(slices.Concat(lines, make([]string, d.IntN(2))), pick(d, "\n", "\n", "\r\n", "\r"))
	switch d.note("UTF-8", "UTF-8", "UTF-8", "marked", "UTF-16", "Latin-1", "gzip", "zip") {
	case "marked":
		return "\ufeff" + content
	case "UTF-16":
		return utf16(content, pick(d, unicode.LittleEndian, unicode.BigEndian), unicode.UseBOM)
	case "Latin-1":
		encoded, _ := charmap.Windows1252.NewEncoder().String(content)
		return cmp.Or(encoded, content)
	case "gzip":
		return gzipped(content)
	case "zip":
		return zipOf("Metadata_Indicator.csv", "CODE,NOTE\nX,Made up\n", "API_X.csv", content)
	}
	return content
}
