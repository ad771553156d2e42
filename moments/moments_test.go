package moments_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/moments"
)

func TestOfSaysWhyThereIsNoValue(t *testing.T) {
	series := map[string][]float64{"x": {1, 2, 4}, "flat": {3, 3, 3}, "short": {1}}
	for text, c := range map[string]struct {
		want      string
		undefined bool
	}{
		"mean(":             {"at the end", false},
		"mean(flta)":        {`did you mean "flat"`, false},
		"corr(x,short)":     {"x has 3 periods and short has 1", false},
		"skew(flat)":        {"no value on these series", true},
		"default_frequency": {"needs a simulation", true},
	} {
		_, err := moments.Of(text, series)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, moments.ErrUndefined) != c.undefined {
			t.Errorf("%s gives %v, want %q", text, err, c.want)
		}
	}
}
