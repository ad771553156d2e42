package report

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/sovsmm/sovsmm/internal/report/table"
	"github.com/sovsmm/sovsmm/internal/screen"
	"github.com/sovsmm/sovsmm/results"
)

// text is blocks with a blank line between them.
type text struct{ blocks []string }

// Paragraph breaks sentences into lines, which fit the terminal if that is where the output goes.
func Paragraph(sentences string) string {
	const widest = 100
	return strings.Join(table.Wrap(sentences, min(cmp.Or(screen.Width(os.Stdout), widest), widest)), "\n")
}

func (t *text) paragraph(format string, args ...any) {
	t.blocks = append(t.blocks, Paragraph(fmt.Sprintf(format, args...))+"\n")
}

const warningLabel = "Warning:"

func (t *text) warnings(warnings []results.Warning) {
	for _, warning := range warnings {
		t.paragraph("%s %s", warningLabel, warning.Message)
	}
}

func (t *text) flush(w io.Writer) error {
	all := strings.Join(t.blocks, "\n")
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		all = highlight(all)
	}
	_, err := io.WriteString(w, all)
	return err
}

// highlight colours the warnings, unless the user has said not to (no-color.org) or the terminal has not
// said that it can.
func highlight(all string) string {
	if kind := os.Getenv("TERM"); os.Getenv("NO_COLOR") != "" || kind == "" || kind == "dumb" {
		return all
	}
	return strings.ReplaceAll(all, "\n\n"+warningLabel, "\n\n\x1b[1;33m"+warningLabel+"\x1b[0m")
}
