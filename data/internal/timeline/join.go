package timeline

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/data/internal/cell"
	"github.com/sovsmm/sovsmm/data/internal/stamp"
)

// An Entry is what the date cells of one row, or of one column, say.
type Entry struct {
	// Stamp has the form None if they are no date.
	stamp.Stamp
	// Total is true of a word such as "Total" that stands where a year ends.
	Total bool
}

// Valid reports whether the entry has a date.
func (e Entry) Valid() bool { return e.Form != stamp.None }

// Read reads more in a cell that is called a date: any count, and a year that was formatted as a quantity, like 1,995.
func Read(text string, calledDate bool) (stamp.Stamp, bool) {
	s, ok := stamp.Read(text)
	if ok || !calledDate {
		return s, ok
	}
	n := cell.Read(text)
	for _, year := range []float64{n.Point, n.Comma} {
		if year >= 1000 && year < 3000 && year == math.Trunc(year) {
			return stamp.Read(strconv.Itoa(int(year)))
		}
	}
	return stamp.ReadNumber(text)
}

// Join reads the dates along a table. The years may have their quarters or months in parts, and those their
// days; either may be nil. A year need be written only once, on any row of its own.
//
// Where years have rows to themselves, the format or else the figures say which quarters each is for. Figures gives
// a row's value in each series, or NaN. If it is nil, the layout alone decides. With a doubt, only the years are sure.
func Join(years, parts, days []string, calledDate bool, format string, figures func(at int) []float64) (entries []Entry, doubt error) {
	entries = make([]Entry, len(years))
	var above stamp.Stamp
	lacksYear := make([]bool, len(years))
	for i, text := range years {
		e := &entries[i]
		partText := text
		if parts != nil {
			partText = parts[i]
		}
		s, dated := Read(text, calledDate)
		// A bare 2 continues 1993:1, or a year in a column of dates. Elsewhere it is a count.
		if parts == nil && dated && !(s.Value >= 1 && s.Value <= 12 && (above.Form == stamp.Numbered || above.Form == stamp.Year && above.Year > 1500)) {
			e.Stamp, above = s, s
			continue
		}
		p, isPart := stamp.ReadPart(partText)
		switch {
		case parts != nil && text != "" && s.Form != stamp.Year:
			e.Total = isTotal(text)
		case parts != nil && text != "" && (partText == "" || p.Form == stamp.Year):
			e.Stamp = s
		case !isPart, parts == nil && p.Numeric && !dated && above.Form != stamp.Numbered:
		case p.Form == stamp.Year:
			e.Total = true
		default:
			e.Stamp = stamp.Stamp{Form: p.Form, Year: s.Year, Part: p.Part}
			lacksYear[i] = parts == nil || text == ""
		}
	}
	if slices.Contains(lacksYear, true) {
		if parts == nil {
			dropLoneYear(entries, years, lacksYear)
		}
		var closes bool
		closes, doubt = yearsClose(entries, lacksYear, format, figures)
		carryYears(entries, lacksYear, closes)
	}
	for i, text := range days {
		if e := &entries[i]; e.Form == stamp.Numbered || e.Form == stamp.Month {
			day, _ := stamp.ReadNumber(text)
			if e.Form, e.Day = stamp.Day, int(min(day.Value, 99)); day.Decimals > 0 || !stamp.Exists(e.Year, e.Part, e.Day) {
				e.Stamp = stamp.Stamp{}
			}
		}
	}
	return entries, doubt
}

// dropLoneYear keeps a year in a title or a note from dating a column of quarters whose years are elsewhere. One
// year dates them only from the cell just above the first.
func dropLoneYear(entries []Entry, texts []string, lacksYear []bool) {
	// Nor is a header such as M1 a month of the years below it.
	first := slices.Index(lacksYear, true)
	if !slices.Contains(lacksYear[first+1:], true) && !slices.ContainsFunc(entries[:first], Entry.Valid) {
		entries[first], lacksYear[first] = Entry{}, false
		return
	}
	lone := -1
	for i, e := range entries {
		if e.Valid() && !lacksYear[i] {
			if lone >= 0 || e.Form != stamp.Year {
				return
			}
			lone = i
		}
	}
	if lone >= 0 && (lone > first || strings.Join(texts[lone+1:first], "") != "") {
		entries[lone] = Entry{}
	}
}

func isTotal(text string) bool {
	p, _ := stamp.ReadPart(text)
	return p.Form == stamp.Year
}

func hasPart(s stamp.Stamp) bool {
	return s.Form == stamp.Quarter || s.Form == stamp.Month || s.Form == stamp.Numbered
}

// carryYears gives each quarter or month without a year that of its neighbour, changed where the year turns.
// If closes, a row for the year alone stands below its quarters.
func carryYears(entries []Entry, lacksYear []bool, closes bool) {
	first, last, rising, cycle, previous := -1, -1, 0, 4, 0
	for i, e := range entries {
		if e.Year > 0 && !lacksYear[i] {
			if last = i; first < 0 {
				first = i
			}
		}
		if hasPart(e.Stamp) {
			rising += count(e.Part == previous+1 || e.Part == previous+3 && e.Form != stamp.Quarter) -
				count(e.Part == previous-1 || e.Part == previous-3 && e.Form != stamp.Quarter && cycle == 12)
			if previous = e.Part; e.Part > 4 {
				cycle = 12
			}
		}
	}
	if first >= 0 {
		direction := 1 - 2*count(rising < 0)
		step := 1
		if entries[first].Form == stamp.Year && closes {
			step, first = -1, last
		}
		carry(entries, lacksYear, first, step, step*direction, cycle)
		if edge := entries[first]; edge.Form == stamp.Year {
			entries[first].Year -= step * direction
			defer func() { entries[first] = edge }()
		}
		carry(entries, lacksYear, first, -step, -step*direction, cycle)
	}
	for i := range entries {
		if lacksYear[i] {
			entries[i] = Entry{}
		}
	}
}

// carry walks from a dated entry by step, along which time moves in a direction.
func carry(entries []Entry, lacksYear []bool, from, step, direction, cycle int) {
	neighbour := entries[from].Stamp
	for i := from + step; i >= 0 && i < len(entries); i += step {
		e := &entries[i]
		if lacksYear[i] {
			e.Year, e.ShortYear, lacksYear[i] = neighbour.Year, neighbour.ShortYear, false
			length := cycle
			if e.Form == stamp.Quarter {
				length = 4
			}
			switch {
			case !hasPart(neighbour) && neighbour.Form != stamp.Year:
				e.Stamp = stamp.Stamp{}
			case e.Form == neighbour.Form && 2*direction*(neighbour.Part-e.Part) > length:
				e.Year += direction
			}
		}
		if e.Valid() {
			neighbour = e.Stamp
		}
	}
}
