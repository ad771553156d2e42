// Package screen breaks lines at spaces to fit a terminal, which would itself break them inside words.
package screen

import (
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"
)

// Width returns the columns of a terminal, and zero for any other writer.
func Width(w io.Writer) int {
	if file, ok := w.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil {
			return columns
		}
	}
	return 0
}

// Wrap breaks each line that is too long. A width of zero leaves the text as it is.
func Wrap(text string, width int) string {
	if width <= 0 {
		return text
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if utf8.RuneCountInString(line) > width {
			lines[i] = wrapLine(line, width)
		}
	}
	return strings.Join(lines, "\n")
}

// wrapLine continues an indented line, such as a flag's help, under its last column.
func wrapLine(line string, width int) string {
	head := ""
	if at := strings.LastIndex(line, "  "); strings.HasPrefix(line, " ") {
		head = line[:at+2]
	}
	used := utf8.RuneCountInString(head)
	indent := strings.Repeat(" ", min(used, width/2))
	var text strings.Builder
	text.WriteString(head)
	for k, word := range strings.Split(line[len(head):], " ") {
		size := utf8.RuneCountInString(word)
		if k > 0 && used+1+size <= width {
			word, size = " "+word, size+1
		} else if k > 0 || head != "" && used+size > width {
			word, used = "\n"+indent+word, len(indent)
		}
		text.WriteString(word)
		used += size
	}
	return text.String()
}

// A Writer wraps what is written to it, which must be whole lines.
type Writer struct {
	To    io.Writer
	Width int
}

// Fitted returns a Writer with the width of w, if that is a terminal.
func Fitted(w io.Writer) Writer { return Writer{w, Width(w)} }

func (w Writer) Write(lines []byte) (int, error) {
	if _, err := io.WriteString(w.To, Wrap(string(lines), w.Width)); err != nil {
		return 0, err
	}
	return len(lines), nil
}
