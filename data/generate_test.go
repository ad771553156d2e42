package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"
)

// This file draws known series and writes their dates and values as programs do. It shares no code with the reader.

type draw struct {
	*rand.Rand
	// notes say what was drawn.
	notes []string
}

func pick[T any](d *draw, choices ...T) T { return choices[d.IntN(len(choices))] }

func (d *draw) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d *draw) note(choices ...string) string {
	d.notes = append(d.notes, pick(d, choices...))
	return d.notes[len(d.notes)-1]
}

// A known series has a value, or NaN, for each of its days. Each day starts a period.
type known struct {
	name   string
	days   []time.Time
	values []float64
}

// A cadence is the months in a period, or zero for weekdays.
type cadence int

func (c cadence) days(d *draw, from time.Time, count int) (days []time.Time) {
	for day := from; len(days) < count; {
		if c > 0 || day.Weekday() != time.Saturday && day.Weekday() != time.Sunday && !d.oneIn(40) {
			days = append(days, day)
		}
		if day = day.AddDate(0, int(c), 0); c == 0 {
			day = day.AddDate(0, 0, 1)
		}
	}
	return days
}

func (c cadence) label(day time.Time) string {
	switch c {
	case 12:
		return day.Format("2006")
	case 3:
		return fmt.Sprintf("%dQ%d", day.Year(), quarterOf(day))
	case 1:
		return day.Format("2006-01")
	}
	return day.Format(time.DateOnly)
}

func quarterOf(day time.Time) int { return (int(day.Month()) + 2) / 3 }

// series wanders from a level, which may be that of years or of counts of days, and may have missing values.
func (d *draw) series(name string, days []time.Time) known {
	s := known{name: name, days: days}
	level, scale := pick(d, 0, 4, 100, 420, 1990, 36000, 2e5, 3e9), math.Pow10(pick(d, 0, 1, 2, 2, 3))
	step, lead := max(level/pick(d, 50., 1000), 1), d.IntN(2)*d.IntN(len(days)/2)
	holes := d.oneIn(5)
	for i := range days {
		level += step * (d.Float64() - 0.4) * 2
		if s.values = append(s.values, math.Round(level*scale)/scale+0); i < lead || holes && i < len(days)-2 && d.oneIn(10) {
			s.values[i] = math.NaN()
		}
	}
	return s
}

// A field is one cell: text, or a number, which may be a date.
type field struct {
	text    string
	number  float64
	isValue bool
	// day is set if a spreadsheet or Stata would keep the text as a date.
	day time.Time
}

func text(format string, args ...any) field { return field{text: fmt.Sprintf(format, args...)} }

// numeric is a date that a program takes for a number.
func numeric(format string, args ...any) field {
	f := text(format, args...)
	f.number, _ = strconv.ParseFloat(f.text, 64)
	return f
}

func value(v float64) field { return field{number: v, isValue: true} }

var (
	romans         = []string{"", "I", "II", "III", "IV"}
	spanishMonths  = strings.Fields("- ene feb mar abr may jun jul ago sep oct nov dic")
	dateSpellings  = []string{time.DateOnly, time.DateOnly, time.DateOnly, "02/01/2006", "1/2/2006", "02.01.2006", "02Jan2006", "2-Jan-06", "Jan 2, 2006", "2006/01/02", "1/2/06", time.DateTime}
	monthSpellings = []string{"2006-01", "2006M01", "2006m1", "Jan 2006", "Jan-06", "2006 Jan", "01/2006", "2006:1", "2006-M01", "January 2006"}
)

// dateWriter draws one way to write a period.
func (d *draw) dateWriter(c cadence) func(time.Time) field {
	if c > 0 && !d.oneIn(3) {
		return d.periodWriter(c)
	}
	within := func(day time.Time) time.Time { return day }
	if c > 0 {
		switch d.note("first day", "first day", "last day", "last day", "last weekday", "15th") {
		case "last day":
			within = func(day time.Time) time.Time { return day.AddDate(0, int(c), -1) }
		case "last weekday":
			within = func(day time.Time) time.Time {
				day = day.AddDate(0, int(c), -1)
				return day.AddDate(0, 0, -map[time.Weekday]int{time.Saturday: 1, time.Sunday: 2}[day.Weekday()])
			}
		case "15th":
			within = func(day time.Time) time.Time { return day.AddDate(0, int(c)/2, 14) }
		}
	}
	since := func(year int, month time.Month, day int, unit float64) func(time.Time) field {
		origin := time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()
		return func(day time.Time) field { return numeric("%.0f", float64(within(day).Unix()-origin)/unit) }
	}
	switch d.note("spelled", "spelled", "spelled", "spelled", "spelled", "spelled", "compact", "UTC", "UTC", "excel", "stata", "R", "matlab", "unix") {
	case "compact":
		return func(day time.Time) field { return numeric("%s", within(day).Format("20060102")) }
	case "excel":
		return since(1899, 12, 30, 86400)
	case "stata":
		return since(1960, 1, 1, 86400)
	case "R":
		return since(1970, 1, 1, 86400)
	case "matlab":
		return since(0, 1, 0, 86400)
	case "unix":
		return since(1970, 1, 1, pick(d, 1, 1e-3))
	case "UTC":
		east, summer := pick(d, 0, 60, 60, 120, 180, 330, 480, 540, 600, -180, -300), pick(d, 0, 60)
		layout := d.note("2006-01-02T15:04:05Z", "2006-01-02T15:04:05.000Z", "2006-01-02 15:04:05+00:00", "2006-01-02 15:04:05 UTC")
		return func(day time.Time) field {
			minutes := east
			if day = within(day); day.Month() >= 4 && day.Month() <= 10 {
				minutes += summer
			}
			return text("%s", day.Add(-time.Duration(minutes)*time.Minute).Format(layout))
		}
	}
	layout := d.note(dateSpellings...)
	return func(day time.Time) field { return field{text: within(day).Format(layout), day: within(day)} }
}

func (d *draw) periodWriter(c cadence) func(time.Time) field {
	fraction := func(day time.Time) float64 { return float64(day.Year()) + float64(day.Month()-1)/12 }
	switch {
	case c == 12:
		format := d.note("%.0f", "%.0f", "%.0f", "%.1f", "%.7e", "%.18e")
		return func(day time.Time) field { return numeric(format, fraction(day)) }
	case d.oneIn(4):
		format, middle := d.note("%.7g", "%.3f", "%.2f", "%v", "%.7e"), pick(d, 0, 0, 0, float64(c)/24)
		d.note(fmt.Sprint("fraction+", middle))
		return func(day time.Time) field { return numeric(format, fraction(day)+middle) }
	case c == 3 && d.oneIn(3):
		format := d.note("%d%d", "%d%d", "%d.%d", "%d%02d", "%d.%02d")
		return func(day time.Time) field { return numeric(format, day.Year(), quarterOf(day)) }
	case c == 3:
		format := d.note("%[1]dQ%[2]d", "%[1]dq%[2]d", "%[1]d-Q%[2]d", "%[1]d Q%[2]d", "Q%[2]d %[1]d", "Q%[2]d-%[1]d", "%[1]d:%[2]d", "%[1]d-T%[2]d", "%[1]d %[3]s", "%[2]dQ%02[4]d")
		return func(day time.Time) field {
			return text(format, day.Year(), quarterOf(day), romans[quarterOf(day)], day.Year()%100)
		}
	case d.oneIn(3):
		format, dropZero := d.note("%d%02d", "%d.%02d", "%d.%02d", "%d.%d"), d.oneIn(2)
		return func(day time.Time) field {
			f := numeric(format, day.Year(), int(day.Month()))
			if dropZero {
				return numeric("%v", f.number)
			}
			return f
		}
	}
	layout := d.note(monthSpellings...)
	return func(day time.Time) field { return text("%s", day.Format(layout)) }
}

// partWriter draws one way to write a quarter or a month without its year.
func (d *draw) partWriter(c cadence, spelled bool) func(time.Time) field {
	choice := d.IntN(3)
	if spelled {
		choice = 1 + d.IntN(2)
	}
	return func(day time.Time) field {
		if c == 3 {
			return []field{numeric("%d", quarterOf(day)), text("Q%d", quarterOf(day)), text("%s", romans[quarterOf(day)])}[choice]
		}
		return []field{numeric("%d", day.Month()), text("%s", day.Format("Jan")), text("%s", spanishMonths[day.Month()])}[choice]
	}
}

// A document is a sheet, and the series that a reader must find in it.
type document struct {
	// titles stand above the grid, whose first row is the header, and notes below it.
	titles, notes []string
	grid          [][]field
	series        []known
	cadence       cadence
	// tidy is true if each column is one variable, under one name, as Stata and MATLAB need.
	tidy bool
}

func texts(all ...string) (row []field) {
	for _, s := range all {
		row = append(row, field{text: s})
	}
	return row
}

func (d *draw) document() document {
	c := pick[cadence](d, 12, 3, 3, 3, 1, 1, 0)
	count := 8 + d.IntN(40)
	if c == 12 {
		count = 8 + d.IntN(24)
	}
	start := time.Date(1950+d.IntN(74-count*int(c)/12), time.Month(1+d.IntN(12)/max(int(c), 1)*max(int(c), 1)), 1, 0, 0, 0, 0, time.UTC)
	days := c.days(d, start, count+8)
	names := []string{"output", "spread", "debt", "real gdp", "inflación", "x", "M1", "tb_y"}
	d.Shuffle(len(names), func(i, j int) { names[i], names[j] = names[j], names[i] })
	doc := document{cadence: c}
	for _, name := range names[:1+d.IntN(3)] {
		doc.series = append(doc.series, d.series(name, days[:count]))
	}
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	if d.oneIn(5) {
		d.note("newest first")
		slices.Reverse(order)
	}
	layouts := []string{"columns", "columns", "columns", "pairs", "long", "panel", "wide", "office"}
	if c == 1 || c == 3 {
		layouts = append(layouts, "parts", "year once")
	}
	layout := d.note(layouts...)
	if layout == "parts" || layout == "year once" {
		d.byParts(&doc, order, layout == "parts")
	} else {
		d.byDates(&doc, order, layout, days)
	}
	if layout != "office" && d.oneIn(4) {
		doc.titles = pick(d, []string{"Table 3"}, []string{"National accounts, 1993 prices", "Updated 2019-07-10"}, []string{"Made up by a test"})
	}
	if d.oneIn(5) {
		doc.notes = pick(d, []string{"Source: a test, 2001"}, []string{"p: provisional", "Last update 13-02-2003"})
	}
	return doc
}

func (doc *document) names() (names []field) {
	for _, s := range doc.series {
		names = append(names, field{text: s.name})
	}
	return names
}

func (doc *document) add(at int, before ...field) {
	for _, s := range doc.series {
		before = append(before, value(s.values[at]))
	}
	doc.grid = append(doc.grid, before)
}

func (d *draw) byDates(doc *document, order []int, layout string, days []time.Time) {
	date, heading := d.dateWriter(doc.cadence), field{text: d.note("date", "Date", "TIME_PERIOD", "period", "Fecha", "time")}
	switch layout {
	case "columns":
		doc.grid, doc.tidy = [][]field{append([]field{heading}, doc.names()...)}, true
		for _, i := range order {
			doc.add(i, date(days[i]))
		}
	case "office":
		doc.grid = [][]field{append(texts(pick(d, "Title", "Name", "Libellé")), doc.names()...)}
		for _, attribute := range [][2]string{{"Code", "K%d"}, {"Unit", "Index %d"}, {"Release date", "1%d-02-2003"}, {"Next release", "1%d March 2003"}}[d.IntN(2):] {
			row := texts(attribute[0])
			for i := range doc.series {
				row = append(row, text(attribute[1], i))
			}
			doc.grid = append(doc.grid, row)
		}
		for _, i := range order {
			doc.add(i, date(days[i]))
		}
	case "pairs":
		doc.grid = make([][]field, len(order)+1)
		spacer := make([]field, d.IntN(2))
		for k := range doc.series {
			s := &doc.series[k]
			length := len(order) - d.IntN(3)
			s.days, s.values = days[d.IntN(8):][:length], s.values[len(order)-length:]
			doc.grid[0] = slices.Concat(doc.grid[0], []field{heading, {text: s.name}}, spacer)
			for row := range order {
				pair := make([]field, 2)
				if i := map[bool]int{true: row, false: length - 1 - row}[order[0] == 0]; row < length {
					pair = []field{date(s.days[i]), value(s.values[i])}
				}
				doc.grid[row+1] = slices.Concat(doc.grid[row+1], pair, spacer)
			}
		}
	case "long":
		doc.grid, doc.tidy = [][]field{{{text: "variable"}, heading, {text: "value"}, {text: "status"}}}, true
		for _, s := range doc.series {
			for _, i := range order {
				doc.grid = append(doc.grid, []field{{text: s.name}, date(days[i]), value(s.values[i]), {text: map[bool]string{true: "P", false: "A"}[i > len(order)-4]}})
			}
		}
	case "panel": // the second country starts where the first ends, or overlaps it
		doc.grid, doc.tidy = [][]field{{{text: pick(d, "country", "geo", "name", "iso3")}, heading, {text: "value"}}}, true
		half := len(order) / 2
		doc.series = []known{d.series("Chile", days[:half]), d.series("Costa Rica", days[pick(d, half, half, 1):len(order)])}
		for _, s := range doc.series {
			for i, day := range s.days {
				doc.grid = append(doc.grid, []field{{text: s.name}, date(day), value(s.values[i])})
			}
		}
	case "wide":
		doc.grid = [][]field{texts("Indicator", "Attribute")}
		for _, i := range order {
			doc.grid[0] = append(doc.grid[0], date(days[i]))
		}
		for _, s := range doc.series {
			row, status := texts(s.name, "Value"), texts(s.name, "Status")
			for _, i := range order {
				row, status = append(row, value(s.values[i])), append(status, field{text: pick(d, "", "", "", "e", "K")})
			}
			doc.grid = append(doc.grid, [][]field{row, status}[:1+d.IntN(2)]...)
		}
	}
}

// byParts writes the year apart from the quarter or month, perhaps only once, and perhaps with a total for each year.
func (d *draw) byParts(doc *document, order []int, twoColumns bool) {
	days, part := doc.series[0].days, d.partWriter(doc.cadence, !twoColumns)
	once, total := !twoColumns || d.oneIn(2), d.note("", "", "Total", "Annual")
	doc.grid, doc.tidy = [][]field{append(texts("Period"), doc.names()...)}, twoColumns && !once && total == ""
	if twoColumns {
		doc.grid[0] = append(texts("Year", map[cadence]string{3: "Quarter", 1: "Month"}[doc.cadence]), doc.names()...)
	}
	for row, i := range order {
		year := numeric("%d", days[i].Year())
		if once && row > 0 && days[order[row-1]].Year() == days[i].Year() {
			year = field{}
		}
		cells := func(year, part field) []field {
			if twoColumns {
				return []field{year, part}
			}
			return texts(strings.TrimSpace(year.text + " " + part.text))
		}
		doc.add(i, cells(year, part(days[i]))...)
		if total != "" && row+1 < len(order) && days[order[row+1]].Year() != days[i].Year() {
			sum := cells(year, field{text: total})
			for range doc.series {
				sum = append(sum, value(77777.5))
			}
			doc.grid = append(doc.grid, sum)
		}
	}
}
