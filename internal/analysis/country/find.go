package country

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/input/countries"
)

// A column is a series in one of the user's files.
type column struct {
	data.Listing
	source data.Source
	// own is its header and labels, in lower case, and file the name of its file.
	own, file string
}

func (c column) String() string {
	if name := c.Name(); name != "(unnamed)" {
		return fmt.Sprintf("%s in %s", name, filepath.Base(c.source.File))
	}
	return filepath.Base(c.source.File)
}

func (c column) texts() []string {
	return slices.Concat([]string{c.Column}, slices.Sorted(maps.Values(c.Where)), c.Labels)
}

var (
	punctuation  = regexp.MustCompile(`[^\pL\d%$]+`)
	unitInName   = regexp.MustCompile(`\s*[(\[].*`)
	headsCountry = regexp.MustCompile(`(?i)geo|area|country|location|iso`)
)

func plain(text string) string {
	return strings.TrimSpace(punctuation.ReplaceAllString(strings.ToLower(text), " "))
}

// isCalled reports whether the header or a label is the name, but for a unit in brackets.
func (c column) isCalled(name string) bool {
	return slices.ContainsFunc(c.texts(), func(text string) bool {
		return text != "" && (plain(text) == plain(name) || plain(unitInName.ReplaceAllString(text, "")) == plain(name))
	})
}

// country is the one that the labels name, if any. Two letters could be anything, unless their column says what.
func (c column) country() string {
	for _, key := range slices.Sorted(maps.Keys(c.Where)) {
		if name := countries.Name(c.Where[key]); name != "" && headsCountry.MatchString(key) {
			return name
		}
	}
	words := strings.Fields(c.Column)
	for _, text := range append(c.texts(), strings.Join(words[:min(2, len(words))], " "), strings.Join(words[:min(1, len(words))], "")) {
		if _, title, keyed := strings.Cut(text, ":"); keyed {
			text = strings.TrimSpace(title)
		}
		if name := countries.Name(text); name != "" && len(text) > 2 {
			return name
		}
	}
	return ""
}

// readFiles lists the series of each file. The template has what the user said of how to read them.
func readFiles(paths []string, template data.Source) (files [][]column, err error) {
	for _, path := range paths {
		source := template
		source.File = path
		contents, err := data.Inspect(source, "")
		if err != nil {
			return nil, err
		}
		var columns []column
		for _, table := range contents.Tables {
			for _, listing := range table.Series {
				c := column{Listing: listing, source: source, file: plain(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))}
				c.own, c.source.Sheet, c.source.Where = plain(strings.Join(c.texts(), " ")), table.Sheet, maps.Clone(listing.Where)
				maps.Copy(c.source.Where, template.Where)
				columns = append(columns, c)
			}
		}
		files = append(files, columns)
	}
	return files, nil
}

func countriesOf(columns []column) (names []string) {
	for _, c := range columns {
		if name := c.country(); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// ofCountry keeps one country's series: the one asked for, or else the only one that some file has.
func ofCountry(files [][]column, wanted string) (kept []column, name string, err error) {
	name = cmp.Or(countries.Name(wanted), countries.Name(strings.ToUpper(wanted)), wanted)
	for _, columns := range files {
		if found := countriesOf(columns); name == "" && len(found) == 1 {
			name = found[0]
		}
	}
	for _, columns := range files {
		found := countriesOf(columns)
		own := slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
			return name == "" || c.country() != name && !c.isCalled(cmp.Or(wanted, name))
		})
		switch examples := strings.Join(found[:min(3, len(found))], ", "); {
		case len(own) > 0:
			kept, name = append(kept, own...), cmp.Or(own[0].country(), name)
		case len(found) == 0:
			kept = append(kept, columns...)
		case name == "":
			return nil, "", fmt.Errorf("%s has %d countries, such as %s: choose one with --country", columns[0].source.File, len(found), examples)
		default:
			return nil, "", fmt.Errorf("%s has no series for %s: its countries include %s", columns[0].source.File, name, examples)
		}
	}
	return kept, name, nil
}

// A description is how publishers word one of the models' series.
type description struct {
	is, isNot *regexp.Regexp
	// Each of preferred that matches counts for a series, and each of avoided against it.
	preferred, avoided []*regexp.Regexp
}

func words(alternatives string) *regexp.Regexp {
	return regexp.MustCompile(`(^| )(` + alternatives + `)( |$)`)
}

var (
	inRealTerms = words(`real\w*|rgdp\w*|constant\w*|volumes?|chain\w*|clv\w*|k[nd]|ngdp r|gdpc1`)
	nominal     = words(`nominal|current|corrientes|c[nd]|value market prices`)
	ofOutput    = words(`(%|percent|percentage|pc|pct|share|ratio|to) ?(of )?(gdp|gross domestic product|output|pib)|debt ?gdp`)
	inDollars   = words(`us\$|usd|us dollars?|u s dollars?`)
	notALevel   = `%\w*|percent\w*|pch\w*|growth|change|deflator|ratio|gap|potential|trend|index of prices|`
	gdp         = words(`\w*gdp\w*|\w*b1gq\w*|b1 ge|pib|pbi|bip|output|gross domestic product|produi?c?to? int\w+ bruto?`)
	quantities  = []*regexp.Regexp{inRealTerms, words(`seasonally adjusted|sa|sca|desest\w*`)}

	descriptions = map[string]description{
		"output": {is: gdp, isNot: words(notALevel + `debt|consumption|consumo|balance|exports?|imports?`), preferred: quantities, avoided: []*regexp.Regexp{nominal}},
		"consumption": {
			is: words(`consumption|consumo|consommation|(real)?cons|p31 ?s14\w*`), isNot: words(notALevel + `government|public|p[uú]blico`),
			preferred: append([]*regexp.Regexp{words(`private|priv\w*|households?`)}, quantities...), avoided: []*regexp.Regexp{nominal},
		},
		"spread":          {is: words(`spreads?|embig?\w*|cds|riesgo pa[ií]s`), isNot: words(`lending|deposit|term spread`)},
		"debt":            {is: words(`debt\w*|deuda|dette|ggxwdg\w*`), isNot: words(`service|interest|change|household|corporate|private sector`), preferred: []*regexp.Regexp{ofOutput}},
		"trade_balance":   {is: words(`trade balance|net exports|external balance|balanza comercial|tby?|nxy?`), isNot: words(`change`), preferred: []*regexp.Regexp{ofOutput}},
		"primary_balance": {is: words(`primary (net lending|balance|surplus)|resultado primario|pby?`), isNot: words(`change|cyclically|structural`), preferred: []*regexp.Regexp{ofOutput}},
	}
)

// score is zero for a column that is not the series. The name of its file counts only if the file has nothing else.
func (d description) score(c column, alone bool) int {
	const byFile, byLabels = 10, 20
	score, text := byLabels, c.own
	if d.is == nil {
		return 0
	} else if !d.is.MatchString(text) && alone {
		score, text = byFile, text+" "+c.file
	}
	if !d.is.MatchString(text) || d.isNot.MatchString(text) {
		return 0
	}
	for _, preferred := range d.preferred {
		if preferred.MatchString(text) {
			score += 2
		}
	}
	for _, avoided := range d.avoided {
		if avoided.MatchString(text) && !inRealTerms.MatchString(text) {
			score--
		}
	}
	return score
}

// find returns the column that holds a series, if there is one: the one that the user named, or one with the
// series' own name, or else the one that is described most like it.
func find(columns []column, series, named string) (found column, ok bool, err error) {
	const byName = 100
	var best []column
	most := 1
	for _, c := range columns {
		alone := !slices.ContainsFunc(columns, func(other column) bool { return other.file == c.file && !slices.Equal(other.Values, c.Values) })
		score := descriptions[series].score(c, alone)
		switch {
		case named == "" && c.isCalled(series), named != "" && (c.isCalled(named) || c.Name() == named):
			score += byName
		case named != "" && (c.source.File == named || filepath.Base(c.source.File) == named):
			score++
		case named != "":
			score = 0
		}
		if score > most {
			best, most = nil, score
		}
		if score == most && !slices.ContainsFunc(best, func(other column) bool { return slices.Equal(other.Values, c.Values) }) {
			best = append(best, c)
		}
	}
	switch {
	case len(best) == 1:
		return best[0], true, nil
	case len(best) > 1:
		return found, false, fmt.Errorf("%s could be %s, or %s: choose one, as in --series %q", series, best[0], best[1],
			series+"="+map[bool]string{true: best[0].Name(), false: filepath.Base(best[0].source.File)}[best[0].Name() != best[1].Name()])
	case named != "":
		return found, false, fmt.Errorf("--series %s=%s: no file has a series of that name: `sovsmm data FILE` lists them", series, named)
	}
	return found, false, nil
}
