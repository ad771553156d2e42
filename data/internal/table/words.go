package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sovsmm/sovsmm/internal/input/countries"
)

// longestKeyword is in bytes. Longer text is a title.
const longestKeyword = 40

// among matches a whole name, but for the number that a program adds to a repeated one: Date.1.
func among(list string) func(string) bool {
	words := strings.Fields(list)
	return func(name string) bool {
		if stem := strings.TrimRight(name, "0123456789"); strings.HasSuffix(stem, ".") {
			name = stem
		}
		return name != "" && len(name) < longestKeyword && slices.Contains(words, fold(name))
	}
}

// mentions matches any one word of a name.
func mentions(list string) func(string) bool {
	words := strings.Fields(list)
	return func(name string) bool {
		return len(name) < 2*longestKeyword && slices.ContainsFunc(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && r != '%' }),
			func(word string) bool { return slices.Contains(words, fold(word)) || slices.Contains(words, word) })
	}
}

// What a header says that its column is, in the languages of the usual sources.
var (
	isDateWord = among(`date dates time period timeperiod observationdate obsdate refdate year yr yearquarter quarter
		month fecha periodo indicetiempo ano anio trimestre mes datum zeit jahr annee periode data anno timestamp datetime
		qdate mdate daten datenum dateq datem yq ym yyyyq yyyyqq yyyymm yyyymmdd yearmonth yearqtr yearq yearmon`)
	mentionsDate = mentions("date dates fecha datum")
	// mentionsTime heads dates only if the numbers below it make a calendar.
	mentionsTime = mentions(`t time date dates year years yr period quarter qtr month fecha periodo ano anio trimestre mes datum zeit jahr
		annee periode anno`)
	// shiftsDates is true of dates that are computed from others.
	shiftsDates = mentions("lag lagged lead prev previous prior next")
	// These head dates, or something else.
	mayHeadDates = among("t obs when q qtr day week per index")
	headsParts   = among("quarter qtr q qrt month mon m period trimestre trim mes mese mois monat quartal periodo")
	headsDays    = among("day dia jour tag giorno")
	headsValues  = among("value obsvalue observationvalue valor valeur wert valore")
	// datesAnEvent is true of dates that are not the periods of observation.
	datesAnEvent = mentions(`update updated release released published publication vintage realtime revised revision download downloaded
		extracted retrieved maturity expiry settlement modified created end actualizacion`)
	// headsSubjects is true of a column that says whose series a row is in.
	headsSubjects = mentions(`country countries countrycode countryname countryid ctry cty cntry nation economy geo location area region state
		iso ccode cname ifs ifscode wbcode weo pais pays land paese entity issuer sovereign ticker`)
	headsCodes = among("id code panelid panel unit group")
	// headsRemarks is true of a column that remarks on each observation.
	headsRemarks = mentions(`status flag flags obs note notes footnote footnotes comment comments remark remarks source sources
		conf quality symbol estimate vintage regime episode phase event events nota notas fuente estado statut`)
	isStatus = among("provisional preliminary final revised estimate estimated forecast projection projected actual historical history " +
		"observed outturn normal normalvalue provisionalvalue estimatedvalue forecastvalue break yes no true false")
)

func headsDates(name string) bool {
	return isDateWord(name) || len(name) < longestKeyword && strings.Count(name, " ") < 3 && mentionsDate(name) &&
		!datesAnEvent(name) && !keysAttribute(name) && !strings.Contains(name, ":") && !strings.Contains(name, " to ")
}

// What the first cell says that a row at the head of a table is.
var (
	keysTitles    = among("title titulo titre titel name nombre seriesname seriestitle libelle label description descripcion desc series serie") //nolint:misspell // not English
	keysKeys      = among("code codigo key serieskey seriesid seriescode id cdid idbank mnemonic ticker clave")
	keysAttribute = mentions(`unit units preunit unidad unite einheit multiplier scale mag magnitude currency frequency freq frq periodicidad periodicite
		source lsource fuente dataset release update updated mise jour start end first last next note notes type agg transform adjustment
		cifra base aviso decimals dimension collection disponible dtlm tn grp`)
	mentionsUnit = mentions("% percent pct million millions billion billions thousand thousands bn mn usd eur dollars euros bp bps index millones")
)

func isCountry(label string) bool { return countries.Name(label) != "" }
