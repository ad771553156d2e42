package calendar

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

type kind uint8

const (
	notDate  kind = iota
	yearOnly      // 1993
	quarter       // 1993Q2
	month         // 1993M04, Apr 1993
	numbered      // 1993:2, which is a quarter or a month
	fraction      // 1993.25, with hundredths of a year as its part
	fullDate      // 1993-04-01, 1 Apr 1993
	unsorted      // 01/04/1993, with the first number as its day
)

// A Stamp is one date as it was spelled. What it means can depend on the dates around it: see [Resolve].
type Stamp struct {
	year, part, day int
	kind            kind
	padded          bool // part has two digits
	shortYear       bool
	numeric         bool
}

// IsYear reports whether the stamp is a year and no more.
func (s Stamp) IsYear() bool { return s.kind == yearOnly }

// Numeric reports whether the stamp's text could as well be a number, like 1993 or 1993.25.
func (s Stamp) Numeric() bool { return s.numeric }

// Year is the year that the stamp names.
func (s Stamp) Year() int { return s.year }

func (s Stamp) labelled() Period {
	switch s.kind {
	case quarter:
		return Period{Quarterly, 4*s.year + s.part - 1}
	case month:
		return Period{Monthly, 12*s.year + s.part - 1}
	default:
		return Period{Annual, s.year}
	}
}

const (
	longestDate = 48
	// Two-digit years are read as the hundred years that start here.
	firstShortYear = 1940
)

var (
	clock = regexp.MustCompile(`[ t]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|utc|[+-]\d\d(:?\d\d)?)?$`)
	// remark is what follows the date in "1993 [YR1993]", "2023 (p)" and "2023*".
	remark = regexp.MustCompile(`\s*(\[.*\]|\([^()]*\)|\*+)$`)
)

// Read reads a date, and reports whether the text is one.
func Read(text string) (Stamp, bool) {
	if len(text) < 4 || len(text) > longestDate || !strings.ContainsAny(text, "0123456789") {
		return Stamp{}, false
	}
	text = strings.ToLower(strings.TrimSpace(text))
	if strings.Contains(text, ":") {
		text = clock.ReplaceAllString(text, "")
	}
	if strings.ContainsAny(text, "])*") {
		text = remark.ReplaceAllString(text, "")
	}
	s := readNumeric(text)
	if s.kind == notDate {
		s = readWords(text)
	}
	return s, s.valid()
}

func (s Stamp) valid() bool {
	switch s.kind {
	case yearOnly, fraction:
		return true
	case quarter:
		return s.part >= 1 && s.part <= 4
	case month, numbered:
		return s.part >= 1 && s.part <= 12
	case fullDate:
		return exists(s.year, s.part, s.day)
	case unsorted:
		return exists(s.year, s.part, s.day) || exists(s.year, s.day, s.part)
	}
	return false
}

func exists(year, month, day int) bool {
	return month >= 1 && month <= 12 && day >= 1 &&
		day <= time.Date(year, time.Month(month)+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

func digits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

func atoi(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

// readNumeric reads the dates that are also numbers.
func readNumeric(text string) Stamp {
	whole, decimals, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if !digits(whole) || len(whole) < 4 || decimals != "" && !digits(decimals) {
		return Stamp{}
	}
	s := Stamp{year: atoi(whole[:4]), numeric: true}
	switch short := strings.TrimRight(decimals, "0"); {
	case len(whole) == 4 && short == "":
		s.kind = yearOnly
	case len(whole) == 4 && (short == "25" || short == "5" || short == "75"):
		s.kind, s.part = fraction, atoi((short + "0")[:2])
	case len(whole) == 4 && len(decimals) <= 2:
		s.kind, s.part, s.padded = numbered, atoi(decimals), len(decimals) == 2
	case short != "":
	case len(whole) == 6:
		s.kind, s.part, s.padded = numbered, atoi(whole[4:]), true
	case len(whole) == 8:
		s.kind, s.part, s.day = fullDate, atoi(whole[4:6]), atoi(whole[6:])
	}
	return s
}

// words splits text into runs of digits and runs of letters. It returns nil if other signs than a date's occur.
func words(text string) []string {
	var found []string
	start, inDigits := -1, false
	for i, r := range text + " " {
		digit := r >= '0' && r <= '9'
		inWord := digit || unicode.IsLetter(r)
		if !inWord && !strings.ContainsRune(" -/.:,_'°–\u00a0\u202f", r) {
			return nil
		}
		if start >= 0 && (!inWord || digit != inDigits) {
			if !filler[text[start:i]] {
				found = append(found, text[start:i])
			}
			start = -1
		}
		if inWord && start < 0 {
			start, inDigits = i, digit
		}
	}
	return found
}

func readWords(text string) Stamp {
	if strings.HasPrefix(text, "-") {
		return Stamp{}
	}
	var s Stamp
	var numbers []string
	var marked kind // set by the Q of Q2 or the M of M04
	spelled := false

	for _, word := range words(text) {
		switch {
		case digits(word):
			numbers = append(numbers, word)
		case quarterWords[word] && marked == notDate:
			marked = quarter
		case word == "m" && marked == notDate:
			marked = month
		case romanQuarters[word] > 0 && !spelled:
			s.kind, s.part, spelled = quarter, romanQuarters[word], true
		case months[word] > 0 && !spelled:
			s.kind, s.part, spelled = month, months[word], true
		default:
			return Stamp{}
		}
	}
	if len(numbers) == 0 {
		return Stamp{}
	}
	year, rest, yearFirst := numbers[len(numbers)-1], numbers[:len(numbers)-1], false
	if len(numbers[0]) == 4 || marked == quarter && len(year) == 1 {
		year, rest, yearFirst = numbers[0], numbers[1:], true
	}
	s.year, s.shortYear = atoi(year), len(year) == 2
	if s.shortYear {
		s.year = firstShortYear + (s.year+100-firstShortYear%100)%100
	}
	for _, number := range rest {
		if len(number) > 2 {
			return Stamp{}
		}
	}
	switch {
	case len(year) != 4 && !s.shortYear:
		return Stamp{}
	case spelled && len(rest) == 0:
	case spelled && len(rest) == 1 && s.kind == month:
		s.kind, s.day = fullDate, atoi(rest[0])
	case spelled:
		return Stamp{}
	case marked != notDate && len(rest) == 1:
		s.kind, s.part = marked, atoi(rest[0])
	case marked != notDate:
		return Stamp{}
	case len(rest) == 0 && !s.shortYear && text != year && !strings.ContainsAny(text, ".,"):
		s.kind = yearOnly
	case len(rest) == 1 && !s.shortYear && (yearFirst || strings.ContainsAny(text, "/-") || len(rest[0]) == 2) &&
		!strings.ContainsAny(text, ", "):
		s.kind, s.part, s.padded = numbered, atoi(rest[0]), len(rest[0]) == 2
		s.numeric = strings.Contains(text, ".")
	case len(rest) == 2 && yearFirst:
		s.kind, s.part, s.day = fullDate, atoi(rest[0]), atoi(rest[1])
	case len(rest) == 2:
		s.kind, s.day, s.part = unsorted, atoi(rest[0]), atoi(rest[1])
	}
	return s
}

// Within reads a quarter or a month that has a cell of its own beside the year, such as 2, Q2, II or Apr.
func (s Stamp) Within(text string) (Stamp, bool) {
	if s.kind != yearOnly || len(text) > longestDate {
		return Stamp{}, false
	}
	if number := strings.TrimSuffix(text, ".0"); digits(number) && len(number) <= 2 {
		s.kind, s.part = numbered, atoi(number)
		return s, s.valid()
	}
	joined, ok := Read(s.labelled().String() + " " + text)
	return joined, ok && (joined.kind == quarter || joined.kind == month)
}

// Serial returns the date that a spreadsheet keeps as a count of days.
func Serial(text string) (Stamp, bool) {
	const unixEpoch, first, last = 25569, 10_000, 73_050 // 1970, 1927 and 2099
	text = strings.TrimSuffix(text, ".0")
	if !digits(text) || atoi(text) < first || atoi(text) > last {
		return Stamp{}, false
	}
	year, part, day := Period{Daily, atoi(text) - unixEpoch}.start()
	return Stamp{kind: fullDate, year: year, part: part, day: day, numeric: true}, true
}

func set(list string) map[string]bool {
	members := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		members[word] = true
	}
	return members
}

var (
	quarterWords  = set("q qtr quarter quartal t trim trimestre")
	filler        = set("y yr x st nd rd th er o º de of")
	romanQuarters = map[string]int{"i": 1, "ii": 2, "iii": 3, "iv": 4}
	// months has the names in English, Spanish, Portuguese, French, German and Italian.
	months = func() map[string]int {
		byName := map[string]int{}
		for i, names := range []string{
			"jan january ene enero janeiro janv janvier januar gen gennaio",
			"feb february febrero fev fevereiro févr février februar febbraio",
			"mar march marzo março mars mär mrz märz",
			"apr april abr abril avr avril aprile",
			"may mayo mai maio mag maggio",
			"jun june junio junho juin juni giu giugno",
			"jul july julio julho juil juillet juli lug luglio",
			"aug august ago agosto août",
			"sep sept september septiembre set setembro septembre settembre",
			"oct october octubre out outubro octobre okt oktober ott ottobre",
			"nov november noviembre novembro novembre",
			"dec december dic diciembre dez dezembro déc décembre dezember dicembre",
		} {
			for name := range strings.FieldsSeq(names) {
				byName[name] = i + 1
			}
		}
		return byName
	}()
)
