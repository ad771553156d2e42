// Package textfile decodes text as editors and spreadsheets on any system save it.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The names that Decode gives to the usual encoding, and to the one it assumes for bytes that are not Unicode.
const (
	UTF8   = "UTF-8"
	Legacy = "Windows-1252"
)

// ErrBinary is returned for content that is not text in any encoding.
var ErrBinary = errors.New("it is not a text file")

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns content as UTF-8 with no byte-order mark and with "\n" for every line end, and names the
// encoding that it found. Bytes that are not Unicode are read in the declared encoding, or if that is
// empty as Windows-1252, which includes Latin-1.
func Decode(content []byte, declared string) (text, name string, err error) {
	source, name := detect(content)
	if name == Legacy && declared != "" {
		if source, err = htmlindex.Get(declared); err != nil {
			return "", "", fmt.Errorf("unknown encoding %q", declared)
		}
		name = declared
	}
	if source != nil {
		if content, err = source.NewDecoder().Bytes(content); err != nil {
			return "", "", fmt.Errorf("it is not valid %s: %w", name, err)
		}
	}
	// Old programs end a file with Ctrl-Z, and some pad it with zeros.
	text = strings.TrimRight(strings.TrimLeft(string(content), "\ufeff"), "\x1a\x00")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if before, _, found := strings.Cut(text, "\x00"); found {
		return "", "", fmt.Errorf("%w (line %d has a NUL byte)", ErrBinary, strings.Count(before, "\n")+1)
	}
	return text, name, nil
}

// Known reports whether Decode accepts the name of an encoding.
func Known(name string) bool {
	_, err := htmlindex.Get(name)
	return err == nil
}

func detect(content []byte) (encoding.Encoding, string) {
	// Unmarked UTF-16 shows in the zero that stands beside each ASCII character.
	head := content[:min(len(content), 512)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32"
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32"
	case starts("\xff\xfe"), zeros[0] == 0 && zeros[1] > len(head)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case starts("\xfe\xff"), zeros[1] == 0 && zeros[0] > len(head)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	case utf8.Valid(content):
		return nil, UTF8
	default:
		return charmap.Windows1252, Legacy
	}
}
