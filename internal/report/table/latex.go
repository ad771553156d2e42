package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// LaTeX returns table environments, which need the booktabs package alone. The first has the label tab:NAME.
// Words are wrapped to fit a page. If that is not enough the columns are dealt into parts, one under another,
// and what a page cannot hold is continued in another environment.
func (t *Table) LaTeX() string {
	const headingLines = 4
	var pages [][]string
	used := mostLines
	for _, p := range t.parts() {
		for rows, first := t.Rows, true; len(rows) > 0 || first; first = false {
			if used+headingLines+len(rows) > mostLines && used > 0 {
				pages, used = append(pages, nil), 0
			}
			taken := 0
			for used += headingLines; taken < len(rows) && (taken == 0 || used+t.lines(p, rows[taken]) <= mostLines); taken++ {
				used += t.lines(p, rows[taken])
			}
			pages[len(pages)-1], rows = append(pages[len(pages)-1], t.tabular(p, rows[:taken])), rows[taken:]
		}
	}
	var text strings.Builder
	for k, tabulars := range pages {
		caption := fmt.Sprintf("\\caption{%s}\n\\label{tab:%s}", EscapeLaTeX(t.Title), t.Name)
		if k > 0 {
			text.WriteString("\\clearpage\n") // LaTeX can hold only so many floats before it places them
			caption = fmt.Sprintf("\\addtocounter{table}{-1}\\caption[]{%s (continued)}", EscapeLaTeX(t.Title))
		}
		fmt.Fprintf(&text, "\\begin{table}[htbp]\n\\centering\\small\\frenchspacing\\setlength{\\tabcolsep}{%gem}\n%s\n\\smallskip\n", columnGap/2, caption)
		text.WriteString(strings.Join(tabulars, "\\par\\medskip\n"))
		if len(t.Notes) > 0 && k == len(pages)-1 {
			fmt.Fprintf(&text, "\\par\\smallskip\n\\parbox{0.95\\linewidth}{\\footnotesize\\raggedright\\emph{Notes:} %s}\n", EscapeProse(strings.Join(t.Notes, " ")))
		}
		text.WriteString("\\end{table}\n")
	}
	return text.String()
}

func (t *Table) tabular(p part, rows []Row) string {
	var text strings.Builder
	all, alignment := t.alignment(), ""
	for _, i := range p.columns {
		alignment += all[i : i+1]
	}
	line := func(cell func(k, column int) string) {
		cells := make([]string, len(p.columns))
		for k, i := range p.columns {
			cells[k] = cell(k, i)
		}
		fmt.Fprintf(&text, "%s \\\\\n", strings.Join(cells, " & "))
	}
	stacked := func(k int, words, position string) string {
		lines := texts(wrapEms(words, p.widths[k]), EscapeLaTeX)
		if len(lines) < 2 {
			return strings.Join(lines, "")
		}
		return fmt.Sprintf(`\begin{tabular}[%s]{@{}%c@{}}%s\end{tabular}`, position, alignment[k], strings.Join(lines, `\\`))
	}
	fmt.Fprintf(&text, "\\begin{tabular}{@{}%s@{}}\n\\toprule\n", alignment)
	line(func(k, i int) string { return stacked(k, t.Columns[i].Heading(), "b") })
	text.WriteString("\\midrule\n")
	for r, row := range rows {
		if row.Group == "" {
			line(func(k, i int) string {
				if cell := t.Filled(row)[i]; !cell.wraps() || cell.Text == "-" {
					return cell.latex()
				}
				return stacked(k, t.Filled(row)[i].Text, "t")
			})
			continue
		}
		if r > 0 {
			text.WriteString("\\addlinespace\n")
		}
		fmt.Fprintf(&text, "\\multicolumn{%d}{@{}l}{\\emph{%s}} \\\\\n", len(p.columns), EscapeLaTeX(Capital(row.Group)))
	}
	text.WriteString("\\bottomrule\n\\end{tabular}\n")
	return text.String()
}

// EscapeProse is EscapeLaTeX for a paragraph. It lets a line break within a long expression.
func EscapeProse(text string) string {
	const longestWord = 12
	words := strings.Split(OneLine(text), " ")
	for k, word := range words {
		words[k] = strings.Join(texts(wrapEms(word, longestWord), EscapeLaTeX), `\allowbreak{}`)
	}
	return strings.Join(words, " ")
}

// Wrap breaks text at spaces into lines of at most the given width, where its words allow.
func Wrap(text string, columns int) []string {
	var lines []string
	for word := range strings.FieldsSeq(OneLine(text)) {
		if last := len(lines) - 1; last >= 0 && width.StringWidth(lines[last]+" "+word) <= columns {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

var (
	numeral  = regexp.MustCompile(`[-+]?\d+(\.\d+)?(e[-+]\d+)?`)
	exponent = regexp.MustCompile(`e\+?(-?)0*(\d+)`)
)

func (c Cell) latex() string {
	switch {
	case c.Text == "-":
		return "--"
	case len(c.values) == 2:
		return "$[" + latexNumeral(Format(c.values[0])) + `,\ ` + latexNumeral(Format(c.values[1])) + "]$"
	}
	at := numeral.FindStringIndex(c.Text)
	if at == nil {
		return EscapeLaTeX(c.Text)
	}
	after := EscapeLaTeX(c.Text[at[1]:])
	if c.Text[at[1]:] == "*" { // hung in the margin, so that the digits still line up
		after = `\rlap{$^{*}$}`
	}
	return EscapeLaTeX(c.Text[:at[0]]) + "$" + latexNumeral(c.Text[at[0]:at[1]]) + "$" + after
}

func latexNumeral(text string) string { return exponent.ReplaceAllString(text, `\times10^{${1}${2}}`) }

// EscapeLaTeX returns text that pdflatex prints as it is, with no package. A character that its fonts
// lack is printed as its code point.
func EscapeLaTeX(text string) string {
	var pieces []string
	for _, r := range norm.NFD.String(OneLine(text)) {
		last := len(pieces) - 1
		switch {
		case latexSymbols[r] != "":
			pieces = append(pieces, latexSymbols[r])
		case latexAccents[r] != "" && last >= 0 && !strings.HasPrefix(pieces[last], "$"):
			pieces[last] = latexAccents[r] + "{" + pieces[last] + "}"
		case r == '-' && last >= 0 && strings.HasSuffix(pieces[last], "-"):
			pieces = append(pieces, "{}-")
		case r <= unicode.MaxASCII:
			pieces = append(pieces, string(r))
		default:
			pieces = append(pieces, latexLetter(r))
		}
	}
	return strings.Join(pieces, "")
}

func latexLetter(r rune) string {
	name := strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho " +
		"varsigma sigma tau upsilon phi chi psi omega")
	switch {
	case r >= '₀' && r <= '₉':
		return fmt.Sprintf("${}_%d$", r-'₀')
	case r == 'ο':
		return "$o$"
	case r >= 'α' && r <= 'ω':
		return `$\` + name[r-'α'] + "$"
	case slices.Contains([]rune("ΓΔΘΛΞΠΣΥΦΨΩ"), r):
		return `$\` + Capital(name[r-'Α']) + "$"
	}
	return fmt.Sprintf("{[}%U{]}", r)
}

// Brackets and asterisks are braced because the end of the row before would take them as its arguments.
var latexSymbols = map[rune]string{
	'#': `\#`, '$': `\$`, '%': `\%`, '&': `\&`, '_': `\_`, '{': `\{`, '}': `\}`,
	'\\': `\textbackslash{}`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '"': `\texttt{"}`, '`': "{}`{}",
	'[': "{[}", ']': "{]}", '*': "{*}",
	'–': "--{}", '—': "---{}", '−': "$-$", '×': `$\times$`, '±': `$\pm$`, '≤': `$\le$`, '≥': `$\ge$`, '\u00a0': "~",
	'‘': "{}`{}", '’': "'{}", '“': "``{}", '”': "''{}", '…': `\ldots{}`, '£': `\pounds{}`, '€': `\texteuro{}`,
	'ß': `\ss{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'œ': `\oe{}`, 'Œ': `\OE{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
}

// latexAccents is by combining mark.
var latexAccents = map[rune]string{
	0x300: "\\`", 0x301: `\'`, 0x302: `\^`, 0x303: `\~`, 0x304: `\=`, 0x306: `\u`, 0x307: `\.`, 0x308: `\"`,
	0x30a: `\r`, 0x30b: `\H`, 0x30c: `\v`, 0x323: `\d`, 0x327: `\c`,
}
