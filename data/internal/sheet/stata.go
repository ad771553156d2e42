package sheet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The storage types of a data set, as releases from 117 on number them. A lower number is a string of that length.
const (
	stataLongString = 32768
	stataDouble     = 65526
	stataFloat      = 65527
	stataLong       = 65528
	stataInt        = 65529
	stataByte       = 65530
)

var stataSizes = map[int]int{stataLongString: 8, stataDouble: 8, stataFloat: 4, stataLong: 4, stataInt: 2, stataByte: 1}

type stataVariable struct {
	name, format, labelSet, label string
	storage                       int
}

func (v stataVariable) size() int { return cmp.Or(stataSizes[v.storage], v.storage) }

// A stataReader reads a .dta file, as Stata's "help dta" describes it.
type stataReader struct {
	*reader
	cursor
	release      int
	variables    []stataVariable
	observations int
	// longStrings are by variable and observation, and labelSets by name and value.
	longStrings map[[2]int]string
	labelSets   map[string]map[float64]string
}

const stataTagged = 117 // the first release whose parts stand between tags

func isStata(content []byte) bool {
	// Up to Stata 12 a file starts with its release, its byte order, a one and a byte that is not text.
	return bytes.HasPrefix(content, []byte("<stata_dta>")) ||
		len(content) > 4 && content[0] >= 102 && content[0] <= 115 && (content[1] == 1 || content[1] == 2) && content[2] == 1
}

func (r *reader) parseStata(content []byte) (Book, error) {
	s := &stataReader{reader: r, cursor: cursor{rest: content}, longStrings: map[[2]int]string{}, labelSets: map[string]map[float64]string{}}
	if err := s.readHeader(); err != nil {
		return Book{}, err
	}
	s.readVariables()
	width := 0
	for _, v := range s.variables {
		width += v.size()
	}
	s.tag("<data>")
	table := cursor{rest: s.take(width * s.observations), order: s.order}
	s.tag("</data>")
	s.readLongStrings()
	s.readLabelSets()
	if s.err != nil {
		return Book{}, fmt.Errorf("the Stata data set: %w", s.err)
	}
	return Book{Format: fmt.Sprintf("Stata data set, format %d", s.release), Sheets: []Sheet{s.sheet(&table)}}, nil
}

// tag passes over markup that must come next, in the releases that have any.
func (s *stataReader) tag(markup string) {
	if s.release >= stataTagged && string(s.take(len(markup))) != markup {
		s.take(-1)
	}
}

func (s *stataReader) comesNext(markup string) bool { return bytes.HasPrefix(s.rest, []byte(markup)) }

// since returns the size of a field that grew in a release.
func (s *stataReader) since(release, before, after int) int {
	if s.release < release {
		return before
	}
	return after
}

func (s *stataReader) readHeader() error {
	var bigEndian bool
	if s.comesNext("<") {
		s.release = stataTagged
		s.tag("<stata_dta><header><release>")
		s.release, _ = strconv.Atoi(string(s.take(3)))
		s.tag("</release><byteorder>")
		bigEndian = string(s.take(3)) == "MSF"
	} else {
		s.release, bigEndian = s.unsigned(1), s.unsigned(1) == 1
		s.take(2)
	}
	if s.err == nil && (s.release < 108 || s.release > 119) {
		return unsupported(fmt.Sprint("a Stata data set of format ", s.release), `in Stata, run "export delimited using data.csv"`)
	}
	if s.order = binary.LittleEndian; bigEndian {
		s.order = binary.BigEndian
	}
	s.tag("</byteorder><K>")
	count := s.unsigned(s.since(119, 2, 4))
	s.tag("</K><N>")
	s.observations = s.unsigned(s.since(118, 4, 8))
	if s.release < stataTagged {
		s.take(81 + 18) // the label and the time of saving
	} else {
		s.tag("</N><label>")
		s.take(s.unsigned(s.since(118, 1, 2)))
		s.tag("</label><timestamp>")
		s.take(s.unsigned(1))
		s.tag("</timestamp></header><map>")
		s.take(14 * 8)
		s.tag("</map>")
	}
	if err := s.takeGrid(s.observations, count); err != nil {
		return err
	}
	s.variables = make([]stataVariable, count)
	return nil
}

func (s *stataReader) nameBytes() int { return s.since(110, 9, s.since(118, 33, 129)) }

func (s *stataReader) readStorage() int {
	numeric := []int{stataByte, stataInt, stataLong, stataFloat, stataDouble}
	code := s.unsigned(s.since(stataTagged, 1, 2))
	switch letter := strings.IndexByte("bilfd", byte(code)); {
	case s.release < 111 && letter >= 0:
		return numeric[letter]
	case s.release < 111:
		code -= 0x7F
	case s.release < stataTagged && code > 250:
		return numeric[code-251]
	}
	if code < 1 || code > 2045 && stataSizes[code] == 0 {
		s.take(-1)
	}
	return code
}

func (s *stataReader) readVariables() {
	each := func(tag string, read func(v *stataVariable)) {
		s.tag("<" + tag + ">")
		for i := range s.variables {
			read(&s.variables[i])
		}
		s.tag("</" + tag + ">")
	}
	each("variable_types", func(v *stataVariable) { v.storage = s.readStorage() })
	each("varnames", func(v *stataVariable) { v.name = s.terminated(s.take(s.nameBytes())) })
	s.tag("<sortlist>")
	s.take((len(s.variables) + 1) * s.since(119, 2, 4))
	s.tag("</sortlist>")
	each("formats", func(v *stataVariable) { v.format = s.terminated(s.take(s.since(114, 12, s.since(118, 49, 57)))) })
	each("value_label_names", func(v *stataVariable) { v.labelSet = s.terminated(s.take(s.nameBytes())) })
	each("variable_labels", func(v *stataVariable) { v.label = s.terminated(s.take(s.since(118, 81, 321))) })
	s.tag("<characteristics>")
	for s.comesNext("<ch>") {
		s.tag("<ch>")
		s.take(s.unsigned(4))
		s.tag("</ch>")
	}
	s.tag("</characteristics>")
	for more := s.release < stataTagged; more; {
		more = s.unsigned(1) != 0
		s.take(s.unsigned(s.since(110, 2, 4)))
	}
}

func (s *stataReader) readLongStrings() {
	s.tag("<strls>")
	for s.release >= stataTagged && s.comesNext("GSO") {
		s.take(3)
		key := [2]int{s.unsigned(4), s.unsigned(s.since(118, 4, 8))}
		s.take(1)
		s.longStrings[key] = s.terminated(s.take(s.unsigned(4)))
	}
	s.tag("</strls>")
}

func (s *stataReader) readLabelSets() {
	const longestLabel = 256
	s.tag("<value_labels>")
	for s.comesNext("<lbl>") || s.release < stataTagged && len(s.rest) > 4 {
		s.tag("<lbl>")
		length, name := s.unsigned(4), s.terminated(s.take(s.nameBytes()))
		s.take(3)
		set := cursor{rest: s.take(length), order: s.order}
		count, textBytes := set.unsigned(4), set.unsigned(4)
		offsets, values := cursor{rest: set.take(4 * count), order: s.order}, cursor{rest: set.take(4 * count), order: s.order}
		text, labels := set.take(textBytes), map[float64]string{}
		for len(values.rest) > 0 {
			label := text[min(offsets.unsigned(4), len(text)):]
			labels[float64(values.signed(4))] = s.terminated(label[:min(len(label), longestLabel)])
		}
		s.labelSets[name], s.err = labels, cmp.Or(s.err, set.err)
		s.tag("</lbl>")
	}
	s.tag("</value_labels>")
}

// number reads a value, which is NaN if it is one of the 27 missing values at the top of its type's range.
func (s *stataReader) number(table *cursor, v stataVariable) float64 {
	var value, firstMissing float64
	switch v.storage {
	case stataDouble:
		value, firstMissing = table.float(8), 0x1p1023
	case stataFloat:
		value, firstMissing = table.float(4), 0x1p127
	default: // Stata 7 and earlier had one missing value
		value, firstMissing = float64(table.signed(v.size())), float64(int64(1)<<(8*v.size()-1)-int64(s.since(113, 1, 27)))
	}
	if value >= firstMissing {
		return math.NaN()
	}
	return value
}

// stataText writes a value as the date that its display format makes of it, if any.
func stataText(value float64, format string) string {
	format = strings.TrimLeft(format, "%-")
	within := func(perYear float64) (year, part int) {
		years := math.Floor(value / perYear)
		return 1960 + int(years), int(value-float64(years*perYear)) + 1
	}
	switch kind := format[:min(2, len(format))]; {
	case math.IsNaN(value):
		return ""
	case kind == "td", strings.HasPrefix(kind, "d"):
		return dayText(math.Floor(value) - stataOrigin)
	case kind == "tc":
		return dayText(value/(1e3*secondsPerDay) - stataOrigin)
	case kind == "tC": // which counts leap seconds too, fewer than a minute of them
		return dayText(math.Floor(value/60e3)/(24*60) - stataOrigin)
	case kind == "tb":
		return "business day " + numberText(value)
	case math.Abs(value) > 1e6:
	case kind == "tw":
		year, week := within(52)
		return time.Date(year, 1, 7*week-6, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	case kind == "tm", kind == "tq", kind == "th":
		year, part := within(map[string]float64{"tm": 12, "tq": 4, "th": 2}[kind])
		return fmt.Sprintf("%04d%s%d", year, kind[1:], part)
	}
	return numberText(value)
}

func (s *stataReader) sheet(table *cursor) Sheet {
	page := Sheet{Variables: true, Rows: make([]Row, s.observations+1)}
	for i := range page.Rows {
		page.Rows[i] = Row{Number: i + 1, Cells: make([]string, len(s.variables))}
	}
	// A variable shows its labels if every value has one, as in a country that was encoded.
	labelled := make([][]string, len(s.variables))
	for _, row := range page.Rows[1:] {
		for i, v := range s.variables {
			switch {
			case v.storage == stataLongString:
				variableBytes := s.since(118, 4, s.since(119, 2, 3))
				row.Cells[i] = s.longStrings[[2]int{table.unsigned(variableBytes), table.unsigned(8 - variableBytes)}]
			case v.storage < stataLongString:
				row.Cells[i] = s.terminated(table.take(v.storage))
			default:
				value := s.number(table, v)
				row.Cells[i] = stataText(value, v.format)
				if label, ok := s.labelSets[v.labelSet][value]; v.labelSet != "" && (ok || math.IsNaN(value)) {
					labelled[i] = append(labelled[i], label)
				}
			}
		}
	}
	for i, v := range s.variables {
		page.Rows[0].Cells[i], page.Descriptions = v.name, append(page.Descriptions, v.label)
		for at := 0; len(labelled[i]) == s.observations && at < s.observations; at++ {
			page.Rows[at+1].Cells[i] = labelled[i][at]
		}
	}
	page.Rows = slices.DeleteFunc(page.Rows, func(row Row) bool { return !tidy(row.Cells) })
	return page
}
