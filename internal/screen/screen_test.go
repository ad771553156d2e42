package screen

import (
	"bytes"
	"fmt"
	"testing"
)

func TestLinesBreakBetweenWords(t *testing.T) {
	for text, want := range map[string]string{
		"short  and   kept\n":                 "short  and   kept\n",
		"the discount factor β is too high\n": "the discount factor\nβ is too high\n",
		"a_word_that_is_longer_than_a_line b": "a_word_that_is_longer_than_a_line\nb",
		"  --out  write every period to DIR":  "  --out  write every\n         period to\n         DIR",
	} {
		var got bytes.Buffer
		if fmt.Fprint(Writer{&got, 20}, text); got.String() != want {
			t.Errorf("got %q, want %q", &got, want)
		}
		got.Reset()
		if fmt.Fprint(Fitted(&got), text); got.String() != text {
			t.Errorf("a file got %q, want %q", &got, text)
		}
	}
}
