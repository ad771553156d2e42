package external

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sovsmm/sovsmm/model"
)

var (
	twoByTwo   = request{ID: 1, Paths: 2, Periods: 2}
	oneOfEach  = model.Description{Series: []model.Quantity{{Name: "x"}}, Statistics: []model.Quantity{{Name: "NaN_share"}}}
	goodAnswer = `{"id": 1, "series": {"x": [ [1, -Infinity], [ 2.5E+00 , null ] ], "spare": [1]}, "standing": [[0,0],[0,1]], "moments": {"NaN_share": 0.5}}`
	// spoilt gives a part of goodAnswer, what replaces it, and what the refusal says.
	spoilt = [][3]string{
		{`"id": 1, `, ``, `repeat the "id"`},
		{`"series"`, `"serie"`, `unknown field "serie"`},
		{`"x"`, `"y"`, `"series" lacks "x"`},
		{`NaN_share`, `other`, `"moments" lacks "NaN_share"`},
		{`[1, -Infinity], `, ``, `"x" has 1 paths, and 2`},
		{`, -Infinity`, ``, `has 1 periods, and 2`},
		{`-Infinity`, `"2"`, `"2" is not a number`},
		{`[1, -Infinity]`, `[[1], [2]]`, `[1] is not a number`},
		{`[ 2.5E+00 , null ]`, `7`, `a path must be a list`},
		{`[0,1]]`, `[0,3]]`, `not 3`},
		{`,[0,1]]`, `]`, `"standing" has 1 paths`},
		{`0.5}}`, `0.5}} done`, `more after the object`},
		{`0.5}}`, `.5}}`, `invalid character '.'`},
	}
)

func TestDecodeAnswer(t *testing.T) {
	a, err := decodeAnswer([]byte(goodAnswer), twoByTwo, oneOfEach)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(*a); got != "{[{[0 0] [[1 NaN]]} {[0 1] [[2.5 NaN]]}] [0.5]}" {
		t.Errorf("got %s", got)
	}
	for _, c := range spoilt {
		_, err := decodeAnswer([]byte(strings.Replace(goodAnswer, c[0], c[1], 1)), twoByTwo, oneOfEach)
		if !errors.Is(err, ErrGarbage) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s for %s: got %v, want %s", c[1], c[0], err, c[2])
		}
	}
}

func TestSeedsFitThirtyOneBitsAndStayApart(t *testing.T) {
	seen := map[int32]bool{}
	for _, seed := range []uint64{0, 1, math.MaxInt32, 1 << 31, 1<<32 + 1, math.MaxUint64} {
		got := newRequest(1, Program{}, model.Description{}, nil, model.Simulation{Seed: seed}).Seed
		if got < 0 || seen[got] || seed <= math.MaxInt32 && uint64(got) != seed {
			t.Errorf("seed %d became %d", seed, got)
		}
		seen[got] = true
	}
}

// FuzzAnswer reads each input as a program's answer, and as a command to be split.
func FuzzAnswer(f *testing.F) {
	f.Add(goodAnswer)
	f.Add(`{"id":1,"error":"invalid_parameters","message":"\"NaN\\"}`)
	f.Add(`"my python" solver.py`)
	for _, c := range spoilt {
		f.Add(strings.Replace(goodAnswer, c[0], c[1], 1))
	}
	f.Fuzz(func(t *testing.T, line string) {
		if len(splitCommand(line)) == 0 {
			t.Fatal("a command has no words")
		}
		a, err := decodeAnswer([]byte(line), twoByTwo, oneOfEach)
		if err != nil {
			return
		}
		if len(a.paths) != 2 || len(a.moments) != 1 {
			t.Fatalf("accepted %v", a)
		}
		for _, path := range a.paths {
			if len(path.Standing) != 2 || len(path.Series[0]) != 2 || math.IsInf(path.Series[0][0], 0) {
				t.Fatalf("accepted %v", path)
			}
		}
	})
}
