package external

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/internal/numeric/random"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
)

const protocolVersion = 1

type request struct {
	Version int `json:"version"`
	ID      int `json:"id"`
	// Seed fits the 32-bit signed integers of Fortran and R.
	Seed       int32              `json:"seed"`
	Paths      int                `json:"paths"`
	Periods    int                `json:"periods"`
	Parameters map[string]float64 `json:"parameters"`
	Settings   map[string]any     `json:"settings,omitempty"`
}

func newRequest(id int, p Program, d model.Description, values []float64, sim model.Simulation) request {
	seed := sim.Seed
	if seed > math.MaxInt32 {
		seed = random.New(seed).Bits(0) >> 33
	}
	r := request{protocolVersion, id, int32(seed), sim.Paths, sim.Periods, map[string]float64{}, p.Settings}
	for i, parameter := range d.Parameters {
		r.Parameters[parameter.Name] = values[i]
	}
	return r
}

type reply struct {
	ID       *float64            `json:"id"`
	Series   map[string]grid     `json:"series"`
	Standing grid                `json:"standing"`
	Moments  map[string]*float64 `json:"moments"`
	Error    string              `json:"error"`
	Message  string              `json:"message"`
}

// An answer is a reply that has all that was asked, in the order of the model's Description.
type answer struct {
	paths   []model.Columns
	moments []float64
}

func garbage(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrGarbage, fmt.Sprintf(format, args...))
}

func excerpt(text []byte, longest int) string {
	if len(text) > longest {
		return strings.ToValidUTF8(string(text[:longest]), "") + "..."
	}
	return strings.ToValidUTF8(string(text), "?")
}

// decodeAnswer returns ErrGarbage for a line that breaks the protocol, or the failure that the line reports.
func decodeAnswer(line []byte, r request, d model.Description) (*answer, error) {
	var got reply
	decoder := json.NewDecoder(bytes.NewReader(nullNonFinite(bytes.TrimPrefix(line, []byte("\ufeff")))))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&got); err != nil || decoder.More() {
		if err == nil {
			err = errors.New("there is more after the object")
		}
		return nil, garbage("%s, in %q (an answer is one JSON object on one line; print anything else to standard error)",
			excerpt([]byte(err.Error()), 200), excerpt(line, 100))
	}
	if got.ID == nil || *got.ID != float64(r.ID) {
		return nil, garbage(`it must repeat the "id" of the request, and there must be one answer to each`)
	}
	message := excerpt([]byte(got.Message), keptStderr)
	switch got.Error {
	case "":
	case "invalid_parameters":
		return nil, fmt.Errorf("%w: %s", model.ErrInvalidParameters, message)
	case "not_converged":
		return nil, fmt.Errorf("%w: %s", model.ErrNotConverged, message)
	default:
		return nil, fmt.Errorf("the program reported %s: %s", excerpt([]byte(got.Error), keptStderr), message)
	}
	var a answer
	var err error
	if a.moments, err = got.statistics(d.Statistics); err == nil && len(d.Series) > 0 {
		a.paths, err = got.paths(r, d.Series)
	}
	if err != nil {
		return nil, err
	}
	return &a, nil
}

func (got reply) statistics(wanted []model.Quantity) ([]float64, error) {
	byName := map[string]*float64{}
	for _, text := range slices.Sorted(maps.Keys(got.Moments)) {
		byName[moments.Name(text)] = got.Moments[text]
	}
	values := make([]float64, len(wanted))
	for i, q := range wanted {
		value, given := byName[q.Name]
		if !given {
			return nil, garbage(`"moments" lacks %q, which program.moments lists`, q.Name)
		}
		if values[i] = math.NaN(); value != nil {
			values[i] = *value
		}
	}
	return values, nil
}

func (got reply) paths(r request, wanted []model.Quantity) ([]model.Columns, error) {
	for _, q := range wanted {
		values, given := got.Series[q.Name]
		if !given {
			return nil, garbage(`"series" lacks %q, which program.series lists`, q.Name)
		}
		if err := values.fits(q.Name, r); err != nil {
			return nil, err
		}
	}
	if err := got.Standing.fits("standing", r); got.Standing != nil && err != nil {
		return nil, err
	}
	paths := make([]model.Columns, r.Paths)
	for i := range paths {
		paths[i].Standing = make([]model.Standing, r.Periods)
		for t := 0; got.Standing != nil && t < r.Periods; t++ {
			code := got.Standing[i][t]
			if code != float64(model.Repaying) && code != float64(model.Defaulting) && code != float64(model.Excluded) {
				return nil, garbage(`"standing" is 0 (repaying), 1 (defaulting) or 2 (excluded), not %v`, code)
			}
			paths[i].Standing[t] = model.Standing(code)
		}
		for _, q := range wanted {
			paths[i].Series = append(paths[i].Series, got.Series[q.Name][i])
		}
	}
	return paths, nil
}

// A grid is a list of paths, each a list of numbers in which null is NaN. One path may stand by itself.
type grid [][]float64

func (g grid) fits(name string, r request) error {
	if len(g) != r.Paths {
		return garbage("%q has %d paths, and %d were asked for", name, len(g), r.Paths)
	}
	for _, path := range g {
		if len(path) != r.Periods {
			return garbage("a path of %q has %d periods, and %d were asked for", name, len(path), r.Periods)
		}
	}
	return nil
}

// UnmarshalJSON splits the numbers itself, since the standard decoder would read null as zero.
func (g *grid) UnmarshalJSON(text []byte) error {
	inner, isList := bytes.CutPrefix(text, []byte("["))
	if !isList {
		return errors.New("a series must be a list")
	}
	paths := []json.RawMessage{text}
	if bytes.HasPrefix(bytes.TrimSpace(inner), []byte("[")) {
		paths = nil
		if err := json.Unmarshal(text, &paths); err != nil {
			return err
		}
	}
	*g = make(grid, len(paths))
	for i, path := range paths {
		if path[0] != '[' {
			return errors.New("a path must be a list")
		}
		for item := range bytes.SplitSeq(path[1:len(path)-1], []byte(",")) {
			value, word := math.NaN(), string(bytes.TrimSpace(item))
			if word == "" {
				break
			} else if word != "null" {
				var err error
				if value, err = strconv.ParseFloat(word, 64); err != nil {
					return fmt.Errorf("%s is not a number", excerpt(item, 30))
				}
			}
			(*g)[i] = append((*g)[i], value)
		}
	}
	return nil
}

// nullNonFinite rewrites NaN and Infinity, which Python, Julia and Fortran print though JSON has neither.
func nullNonFinite(line []byte) []byte {
	if !bytes.Contains(line, []byte("NaN")) && !bytes.Contains(line, []byte("Inf")) {
		return line
	}
	words := []string{"NaN", "-Infinity", "+Infinity", "Infinity", "-Inf", "+Inf", "Inf"}
	clean, quoted := make([]byte, 0, len(line)), false
	for len(line) > 0 {
		size := 1
		switch {
		case line[0] == '"':
			quoted = !quoted
		case quoted && line[0] == '\\':
			size = min(2, len(line))
		case !quoted && strings.IndexByte("NI+-", line[0]) >= 0:
			if at := slices.IndexFunc(words, func(word string) bool { return bytes.HasPrefix(line, []byte(word)) }); at >= 0 {
				clean, line = append(clean, "null"...), line[len(words[at]):]
				continue
			}
		}
		clean, line = append(clean, line[:size]...), line[size:]
	}
	return clean
}
