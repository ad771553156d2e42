package stamp

import (
	"regexp"
	"strings"
	"unicode"
)

// words splits text into runs of digits and runs of letters. It returns nil if other signs than a date's occur.
func words(text string) []string {
	var found []string
	start, inDigits := -1, false
	for i, r := range text + " " {
		digit := r >= '0' && r <= '9'
		inWord := digit || unicode.IsLetter(r)
		if !inWord && !strings.ContainsRune(" -/.:,_'’°–\u00a0\u202f", r) {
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

// A spelling is the words of a date, sorted by what they say.
type spelling struct {
	numbers []string
	// marked is set by the Q of Q2 or the M of M04, and named by II or Apr.
	marked, named Form
	part          int
	// whole is set by a word such as "total".
	whole bool
}

func spell(text string) (s spelling, ok bool) {
	all := words(text)
	for i, word := range all {
		switch {
		case digits(word):
			s.numbers = append(s.numbers, word)
		case quarterWords[word] && s.marked == None:
			s.marked = Quarter
		case word == "m" && s.marked == None:
			s.marked = Month
		case romanQuarters[word] > 0 && s.named == None:
			s.named, s.part = Quarter, romanQuarters[word]
		case months[word] > 0 && s.named == None:
			s.named, s.part = Month, months[word]
		case s.named == Month && s.part%3 == 1 && months[word] == s.part+2: // Jan-Mar
			s.named, s.part = Quarter, months[word]/3
		case s.named == Month && s.part == 1 && months[word] == 12:
			s.named, s.whole = None, true
		case wholeYearWords[word]:
			s.whole = true
		case statusWords[word] && i > 0 && i == len(all)-1:
		default:
			return s, false
		}
	}
	if s.marked == Quarter && s.named == Month && s.part%3 == 0 { // Mar Qtr 2001
		s.named, s.part = Quarter, s.part/3
	}
	return s, len(all) > 0
}

// betweenColumns is the end of one date and the start of the next, in "Mar 31, 1993  Apr 30, 1993" split at its commas.
var betweenColumns = regexp.MustCompile(`\d  +\pL+ +\d`)

func readWords(text string) Stamp {
	w, ok := spell(text)
	if !ok || len(w.numbers) == 0 || strings.HasPrefix(text, "-") || strings.Contains(text, "  ") && betweenColumns.MatchString(text) {
		return Stamp{}
	}
	numbers := w.numbers
	if only := numbers[0]; w.marked == Quarter && w.named == None && len(numbers) == 1 && (len(only) == 3 || len(only) == 5) {
		numbers = []string{only[:1], only[1:]} // Q193 and Q11993
	}
	year, rest, yearFirst := numbers[len(numbers)-1], numbers[:len(numbers)-1], false
	if len(numbers[0]) == 4 || w.marked == Quarter && len(year) == 1 {
		year, rest, yearFirst = numbers[0], numbers[1:], true
	}
	s := Stamp{Form: w.named, Part: w.part, Year: atoi(year), ShortYear: len(year) == 2}
	if s.ShortYear {
		s.Year = fullYear(s.Year)
	}
	for _, number := range rest {
		if len(number) > 2 {
			return Stamp{}
		}
	}
	switch {
	case len(year) != 4 && !s.ShortYear:
		return Stamp{}
	case w.named != None && len(rest) == 0:
	case w.named == Month && len(rest) == 1:
		s.Form, s.Day = Day, atoi(rest[0])
	case w.named != None:
		return Stamp{}
	case w.marked != None && len(rest) == 1:
		s.Form, s.Part = w.marked, atoi(rest[0])
		if isAnnualAverage(w.marked, rest[0]) {
			s.Form, s.Part = Year, 0
		}
	case w.marked != None:
		return Stamp{}
	case len(rest) == 0 && !s.ShortYear && text != year && !strings.ContainsAny(text, ".,"):
		s.Form = Year
	case len(rest) == 1 && !s.ShortYear && !strings.Contains(text, ",") &&
		(yearFirst || !strings.Contains(text, " ") && (strings.ContainsAny(text, "/-") || len(rest[0]) == 2)):
		s.Form, s.Part, s.Padded = Numbered, atoi(rest[0]), len(rest[0]) == 2
		s.Numeric = strings.Contains(text, ".")
	case strings.Contains(text, " ") && strings.Count(text, ".") == 1: // a year and a value
		return Stamp{}
	case len(rest) == 2 && yearFirst:
		s.Form, s.Part, s.Day = Day, atoi(rest[0]), atoi(rest[1])
	case len(rest) == 2:
		s.Form, s.Day, s.Part = Unordered, atoi(rest[0]), atoi(rest[1])
	}
	return s
}

// isAnnualAverage is true of M13 and Q05, the codes of the US Bureau of Labor Statistics.
func isAnnualAverage(marked Form, number string) bool {
	return marked == Month && number == "13" || marked == Quarter && number == "05"
}

// ReadPart reads a quarter or a month that is written without its year, such as 2, Q2, II or Apr. A word for the
// year as a whole, such as "Total", has the form Year.
func ReadPart(text string) (Stamp, bool) {
	if text == "" || len(text) > longestDate {
		return Stamp{}, false
	}
	if whole, decimals, _ := strings.Cut(text, "."); strings.Trim(decimals, "0") == "" && digits(whole) && len(whole) <= 2 {
		s := Stamp{Form: Numbered, Part: atoi(whole), Numeric: true}
		return s, s.valid()
	}
	if s, ok := ReadNumber(text); ok { // 2.0000000e+00
		s = Stamp{Form: Numbered, Part: int(s.Value), Numeric: s.Decimals == 0}
		return s, s.Numeric && s.valid()
	}
	w, ok := spell(withoutRemark(strings.ToLower(text)))
	var s Stamp
	switch {
	case !ok || strings.HasPrefix(text, "-"):
	case len(w.numbers) == 0 && w.named != None:
		s.Form, s.Part = w.named, w.part
	case len(w.numbers) == 0 && w.marked == None && w.whole, len(w.numbers) == 1 && isAnnualAverage(w.marked, w.numbers[0]):
		s.Form = Year
	case len(w.numbers) == 1 && len(w.numbers[0]) <= 2 && w.named == None:
		s.Form, s.Part = w.marked, atoi(w.numbers[0])
	}
	return s, s.valid()
}

func set(list string) map[string]bool {
	members := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		members[word] = true
	}
	return members
}

var (
	quarterWords   = set("q qtr qrt quarter quartal t tr tri trim trimestre k kv kw kwartaal kvartal vj vierteljahr")
	wholeYearWords = set("total totale year annual anual annuel annuale año ano anno année jahr insgesamt average avg promedio moyenne sum full") //nolint:misspell // not English
	// statusWords follow a date whose figures are provisional, revised, estimated or forecast.
	statusWords   = set("p r e f")
	filler        = set("y yr x st nd rd th er ème eme do to ro o º de del of")
	romanQuarters = map[string]int{"i": 1, "ii": 2, "iii": 3, "iv": 4}
	// months has the names in English, Spanish, Portuguese, French, German, Italian and Dutch.
	months = func() map[string]int {
		byName := map[string]int{}
		for i, names := range []string{
			"jan january ene enero janeiro janv janvier januar januari jän jänner gen gennaio",
			"feb february febr februari fevr fevrier febrero fev fevereiro févr février februar febbraio",
			"mar march marzo março mars mär mrz märz marco mrt maart",
			"apr april abr abril avr avril aprile",
			"may mayo mai maio mag maggio mei",
			"jun june junio junho juin juni giu giugno",
			"jul july julio julho juil juillet juli lug luglio",
			"aug august ago agosto août aoû aout augustus",
			"sep sept september septiembre setiembre set setembro septembre settembre",
			"oct october octubre out outubro octobre okt oktober ott ottobre",
			"nov november noviembre novembro novembre",
			"dec december dic diciembre dez dezembro déc décembre decembre dezember dicembre", //nolint:misspell // not English
		} {
			for name := range strings.FieldsSeq(names) {
				byName[name] = i + 1
			}
		}
		return byName
	}()
)
