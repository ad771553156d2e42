package data

import (
	"fmt"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestWorkbookKeepsDigitsDatesAndPercentages(t *testing.T) {
	book := excelize.NewFile()
	check := func(err error) { t.Helper(); must(0, err)(t) }
	monthStyle := must(book.NewStyle(&excelize.Style{CustomNumFmt: new("mmm\\-yy")}))(t)
	roundStyle := must(book.NewStyle(&excelize.Style{CustomNumFmt: new(`#,##0.0 "days"`)}))(t)
	percentStyle := must(book.NewStyle(&excelize.Style{NumFmt: 10}))(t)
	values := []float64{1234.56789012345, 1.234, 0.8}
	for _, name := range []string{"one", "two"} {
		must(book.NewSheet(name))(t)
		check(book.SetSheetRow(name, "B3", &[]string{"when", "x", name}))
		for i, v := range values {
			day := time.Date(1931, time.Month(1+3*i), 1, 0, 0, 0, 0, time.UTC)
			check(book.SetSheetRow(name, fmt.Sprint("B", 4+i), &[]any{day, v, 0.066}))
		}
		check(book.SetCellStyle(name, "B4", "B6", monthStyle))
		check(book.SetCellStyle(name, "C4", "C6", roundStyle))
		check(book.SetCellStyle(name, "D4", "D6", percentStyle))
	}
	content := must(book.WriteToBuffer())(t).String()
	loadFrom := func(x SeriesConfig) (*Sample, error) {
		c := Config{Source: Source{File: "f.csv"}, Series: map[string]SeriesConfig{"x": x}}
		return load(c, Request{PeriodsPerYear: 4, Names: []string{"x"}}, inMemory("f.csv", content))
	}

	sample := must(loadFrom(SeriesConfig{Source: Source{Sheet: "Two"}}))(t)
	wantClose(t, sample.Series[0].Values, values, 0)
	if first := sample.Dates[0].String(); first != "1931Q1" {
		t.Errorf("starts in %s", first)
	}
	wantClose(t, must(loadFrom(SeriesConfig{Column: "two"}))(t).Series[0].Values, []float64{6.6, 6.6, 6.6}, 0)
	_, err := loadFrom(SeriesConfig{})
	wantRefusal(t, err, `sheets "one" and "two" could both hold "x"`)
	_, err = loadFrom(SeriesConfig{Source: Source{Sheet: "twoo"}})
	wantRefusal(t, err, `did you mean "two"?`)
}

// workbookOf packs the parts of a workbook that hold its cells and their formats.
func workbookOf(rows, styles, strings string) string {
	const (
		main          = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		list          = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	)
	return zipOf(
		"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", list+`<Relationship Id="a" Type="`+relationships+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/_rels/workbook.xml.rels", list+`<Relationship Id="s" Type="`+relationships+`/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/workbook.xml", `<workbook`+main+` xmlns:r="`+relationships+`"><sheets><sheet name="s" sheetId="1" r:id="s"/></sheets></workbook>`,
		"xl/worksheets/sheet1.xml", `<worksheet`+main+`><sheetData>`+rows+`</sheetData></worksheet>`,
		"xl/styles.xml", `<styleSheet`+main+`>`+styles+`</styleSheet>`,
		"xl/sharedStrings.xml", `<sst`+main+`>`+strings+`</sst>`,
	)
}

const (
	someRows = `<row r="1"><c r="B1" t="s"><v>0</v></c></row><row r="2"><c r="A2" s="1"><v>33970</v></c><c r="B2" s="2"><v>0.5</v></c></row>` +
		`<row r="3"><c r="A3" s="1"><v>34060</v></c><c r="B3"><v>2.0000000000000004</v></c></row><row><c t="inlineStr"><is><t>1993-07-01</t></is></c><c><v>3</v></c></row>`
	someStyles  = `<numFmts><numFmt numFmtId="164" formatCode="d/m/yy"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="9"/></cellXfs>`
	someStrings = `<si><t>x</t></si>`
)

func TestWorkbookThatEndsInMidCellIsRefused(t *testing.T) {
	sample := must(loadX(workbookOf(someRows, someStyles, someStrings), 4, SeriesConfig{}))(t)
	wantClose(t, sample.Series[0].Values, []float64{50, 2.0000000000000004, 3}, 0)
	for _, damaged := range []string{someRows + `<row r="5"><c r="A5"><v>34`, someRows + `</wrong><row r="5"/>`} {
		_, err := loadX(workbookOf(damaged, someStyles, someStrings), 4, SeriesConfig{})
		wantRefusal(t, err, "damaged")
	}
}
