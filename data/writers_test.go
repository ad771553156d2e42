package data

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	codeunits "unicode/utf16"
)

// These write the least that each format needs. The files in testdata/written hold the reader to real writers.

func zipOf(parts ...string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(parts); i += 2 {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: parts[i], Method: zip.Store})
		_, _ = w.Write([]byte(parts[i+1]))
	}
	_ = archive.Close()
	return packed.String()
}

// pack joins fixed-size values, little-endian.
func pack(values ...any) (packed []byte) {
	for _, v := range values {
		packed, _ = binary.Append(packed, binary.LittleEndian, v)
	}
	return packed
}

func padded(s string, size int) []byte { return append([]byte(s), make([]byte, size-len(s))...) }

func (f field) isNumber() bool {
	return f.isValue && !math.IsNaN(f.number) || !f.isValue && f.number != 0
}

func (f field) daysSince(year int, month time.Month, day int) float64 {
	return f.day.Sub(time.Date(year, month, day, 0, 0, 0, 0, time.UTC)).Hours() / 24
}

func writeXLSX(rows [][]field) string {
	var xml strings.Builder
	for _, row := range rows {
		xml.WriteString("<row>")
		for _, f := range row {
			switch {
			case !f.day.IsZero():
				fmt.Fprintf(&xml, `<c s="1"><v>%v</v></c>`, f.daysSince(1899, 12, 30))
			case f.isNumber():
				fmt.Fprintf(&xml, "<c><v>%v</v></c>", f.number)
			default:
				fmt.Fprintf(&xml, `<c t="str"><v>%s</v></c>`, f.text)
			}
		}
		xml.WriteString("</row>")
	}
	return workbookOf(xml.String(), someStyles, someStrings)
}

func writeODS(rows [][]field) string {
	var xml strings.Builder
	xml.WriteString(`<o:document-content xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" ` +
		`xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><t:table t:name="s">`)
	for _, row := range rows {
		xml.WriteString("<t:table-row>")
		for len(row) > 0 {
			f, run := row[0], 1
			for run < len(row) && row[run] == f {
				run++
			}
			fmt.Fprintf(&xml, `<t:table-cell t:number-columns-repeated="%d" `, run)
			switch row = row[run:]; {
			case !f.day.IsZero():
				fmt.Fprintf(&xml, `o:value-type="date" o:date-value="%s"><x:p>shown</x:p>`, f.day.Format(time.DateOnly))
			case f.isNumber():
				fmt.Fprintf(&xml, `o:value-type="float" o:value="%v"><o:annotation><x:p>note</x:p></o:annotation><x:p>%[1]v</x:p>`, f.number)
			default:
				fmt.Fprintf(&xml, `><x:p>%s</x:p>`, strings.ReplaceAll(f.text, " ", "<x:s/>"))
			}
			xml.WriteString("</t:table-cell>")
		}
		xml.WriteString(`<t:table-cell t:number-columns-repeated="16000"/></t:table-row>`)
	}
	return xml.String() + `<t:table-row t:number-rows-repeated="1048000"><t:table-cell/></t:table-row></t:table></o:document-content>`
}

// writeBIFF writes text as the results of formulas, which xlwt cannot.
func writeBIFF(rows [][]field) []byte {
	record := func(id uint16, values ...any) []byte { return pack(id, uint16(len(pack(values...))), pack(values...)) }
	begin, end := record(0x809, uint16(0x600), [14]byte{}), record(0x0A)
	globals := func(start int) []byte {
		return slices.Concat(begin, record(0xE0, [20]byte{}), record(0xE0, [20]byte{2: 14}), record(0x85, uint32(start), []byte{0, 0, 1, 0, 's'}), end)
	}
	stream := append(globals(len(globals(0))), begin...)
	for i, row := range rows {
		for j, f := range row {
			switch at, units := [2]uint16{uint16(i), uint16(j)}, codeunits.Encode([]rune(f.text)); {
			case !f.day.IsZero():
				stream = append(stream, record(0x27E, at, uint16(1), uint32(f.daysSince(1899, 12, 30))<<2|2)...)
			case f.isNumber():
				stream = append(stream, record(0x203, at, uint16(0), f.number)...)
			case f.text != "":
				stream = append(append(stream, record(0x06, at, uint16(0), uint64(0xFFFF)<<48, [8]byte{})...), record(0x207, uint16(len(units)), true, units)...)
			}
		}
	}
	return append(stream, end...)
}

// writeCompound puts a workbook's stream, then its directory, then its allocation table in sectors.
func writeCompound(stream []byte) string {
	const sector, free, last = 512, ^uint32(0), ^uint32(1)
	sectors := max(8, (len(stream)+sector-1)/sector)
	tables := (sectors+1)/127 + 1
	next, index := slices.Repeat([]uint32{free}, 128*tables), slices.Repeat([]uint32{free}, 109)
	for i := range sectors {
		next[i] = uint32(i + 1)
	}
	next[sectors-1], next[sectors] = last, last
	for i := range tables {
		next[sectors+1+i], index[i] = ^uint32(2), uint32(sectors+1+i)
	}
	entry := func(name string, kind byte, child, start uint32, size int) []byte {
		return pack(padded(string(pack(codeunits.Encode([]rune(name)))), 64), uint16(2*len(name)+2), kind, true, free, free, child, [36]byte{}, start, uint64(size))
	}
	return string(pack([]byte("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), [16]byte{}, []uint16{0x3E, 3, 0xFFFE, 9, 6, 0, 0, 0},
		[]uint32{0, uint32(tables), uint32(sectors), 0, 4096, last, 0, last, 0}, index, padded(string(stream), sectors*sector),
		entry("Root Entry", 5, 1, last, 0), entry("Workbook", 2, free, 0, sectors*sector), [256]byte{}, next))
}

func isNumbers(rows [][]field, column int) bool {
	return rows[1][column].isValue || rows[len(rows)-1][column].number != 0 || rows[1][column].number != 0
}

// writeDTA writes format 114.
func writeDTA(rows [][]field) string {
	const width, double = 32, 255
	var types, names, formats, table []byte
	for j, name := range rows[0] {
		storage, format := byte(width), "%32s"
		if !rows[1][j].day.IsZero() {
			storage, format = double, "%td"
		} else if isNumbers(rows, j) {
			storage, format = double, "%10.0g"
		}
		types, names, formats = append(types, storage), append(names, padded(name.text, 33)...), append(formats, padded(format, 49)...)
	}
	for _, row := range rows[1:] {
		for j, f := range row {
			switch {
			case types[j] != double:
				table = append(table, padded(f.text, width)...)
			case !f.day.IsZero():
				table = append(table, pack(f.daysSince(1960, 1, 1))...)
			case math.IsNaN(f.number):
				table = append(table, pack(0x1p1023)...)
			default:
				table = append(table, pack(f.number)...)
			}
		}
	}
	count := len(types)
	return string(pack([]byte{114, 2, 1, 0}, uint16(count), uint32(len(rows)-1), [81 + 18]byte{}, types, names, make([]byte, 2*count+2), formats, make([]byte, (33+81)*count+5), table))
}

// writeMAT saves each column as a variable, in MATLAB's order, which is the alphabet's.
func writeMAT(rows [][]field) string {
	element := func(kind uint32, content []byte) []byte {
		return pack(kind, uint32(len(content)), content, make([]byte, -len(content)&7))
	}
	array := func(class uint32, name string, height, width int, content []byte) []byte {
		return element(14, slices.Concat(element(6, pack(class, uint32(0))), element(5, pack(int32(height), int32(width))), element(1, []byte(name)), content))
	}
	columns := make([]int, len(rows[0]))
	for j := range columns {
		columns[j] = j
	}
	slices.SortFunc(columns, func(a, b int) int { return cmp.Compare(rows[0][a].text, rows[0][b].text) })
	file := append(padded("MATLAB 5.0 MAT-file", 124), 0, 1, 'I', 'M')
	for _, j := range columns {
		var numbers, cells []byte
		for _, row := range rows[1:] {
			units := codeunits.Encode([]rune(row[j].text))
			numbers, cells = append(numbers, pack(row[j].number)...), append(cells, array(4, "", 1, len(units), element(4, pack(units)))...)
		}
		if isNumbers(rows, j) {
			file = append(file, array(6, rows[0][j].text, len(rows)-1, 1, element(9, numbers))...)
		} else {
			file = append(file, array(1, rows[0][j].text, len(rows)-1, 1, cells)...)
		}
	}
	return string(file)
}
