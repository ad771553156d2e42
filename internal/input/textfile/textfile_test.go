package textfile

import (
	"errors"
	"testing"
)

func TestDecode(t *testing.T) {
	for _, c := range []struct{ content, declared, name string }{
		{"año\n", "", UTF8},
		{"\xef\xbb\xbfaño\r\n", "koi8-r", UTF8},
		{"año\r\r\n\x1a", "", UTF8},
		{"a\xf1o\r", "", Legacy},
		{"a\x96o\r", "macintosh", "macintosh"},
		{"\xff\xfea\x00\xf1\x00o\x00\r\x00\n\x00", "", "UTF-16"},
		{"\x00a\x00\xf1\x00o\x00\n", "", "UTF-16"},
		{"\xff\xfe\x00\x00a\x00\x00\x00\xf1\x00\x00\x00o\x00\x00\x00\n\x00\x00\x00", "", "UTF-32"},
	} {
		if text, name, err := Decode([]byte(c.content), c.declared); text != "año\n" || name != c.name || err != nil {
			t.Errorf("%q: got %q in %s, %v", c.content, text, name, err)
		}
	}
	if _, _, err := Decode([]byte("\x89PNG\x00\x00\x00\rIHDR"), ""); !errors.Is(err, ErrBinary) {
		t.Errorf("got %v", err)
	}
}
