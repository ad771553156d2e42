package journal

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// version is that of the format of a line.
const version = 1

// A Key names an evaluation by its content: problem, seed and the bits of the parameters.
type Key string

// KeyOf returns the key of a request.
func KeyOf(r evaluation.Request) Key { return newKey(r.Problem.ID(), r.Seed, r.Parameters) }

func newKey(problem string, seed uint64, parameters []float64) Key {
	key := append(make([]byte, 0, 256), problem...)
	key = binary.LittleEndian.AppendUint64(append(key, ' '), seed)
	for _, value := range parameters {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(value))
	}
	return Key(key)
}

// Request is the inverse of KeyOf. It reports false if the key's problem is not among those given by id.
func (k Key) Request(problems map[string]*evaluation.Problem) (evaluation.Request, bool) {
	id, numbers, _ := strings.Cut(string(k), " ")
	r := evaluation.Request{Problem: problems[id]}
	if r.Problem == nil {
		return r, false
	}
	r.Seed = binary.LittleEndian.Uint64([]byte(numbers))
	for bits := range slices.Chunk([]byte(numbers[8:]), 8) {
		r.Parameters = append(r.Parameters, math.Float64frombits(binary.LittleEndian.Uint64(bits)))
	}
	return r, true
}

// A Record is one line of a journal.
type Record struct {
	Problem    string
	Seed       uint64
	Parameters []float64
	// ParameterNames and MomentNames label Parameters and Outcome.Moments, which may go on with unnamed numbers.
	ParameterNames, MomentNames []string
	Outcome                     evaluation.Outcome
	// Worker and Seconds say who evaluated it and how long that took.
	Worker  string
	Seconds float64
	// Executable is a checksum of the coordinator's program. Older journals have none.
	Executable string
}

// Key returns the key of the request that the record answers.
func (r Record) Key() Key { return newKey(r.Problem, r.Seed, r.Parameters) }

const checksumField = `,"crc32":"`

// appendLine is written out by hand because it runs for every evaluation, and because the order of
// parameters and moments matters, which a map would lose.
func (r Record) appendLine(line []byte) []byte {
	start := len(line)
	line = strconv.AppendInt(append(line, `{"version":`...), version, 10)
	line = appendString(append(line, `,"problem":`...), r.Problem)
	line = strconv.AppendUint(append(line, `,"seed":"`...), r.Seed, 10)
	line = appendNumbers(append(line, `","parameters":`...), r.ParameterNames, func(i int) (float64, bool) {
		return r.Parameters[i], true
	})
	if f := r.Outcome.Failure; f != nil {
		line = appendString(append(line, `,"failure":`...), string(f.Kind))
		line = appendString(append(line, `,"message":`...), f.Message)
	} else {
		line = appendNumbers(append(line, `,"moments":`...), r.MomentNames, r.Outcome.Moment)
		line = appendExtra(line, r.Outcome, len(r.MomentNames))
		line = strconv.AppendInt(append(line, `,"samples":`...), int64(r.Outcome.Samples), 10)
		line = strconv.AppendBool(append(line, `,"fallback":`...), r.Outcome.Fallback)
	}
	if len(r.Outcome.Warnings) > 0 {
		warnings, _ := json.Marshal(r.Outcome.Warnings) // strings always encode
		line = append(append(line, `,"warnings":`...), warnings...)
	}
	line = appendString(append(line, `,"worker":`...), r.Worker)
	line = strconv.AppendFloat(append(line, `,"seconds":`...), r.Seconds, 'f', 6, 64)
	if r.Executable != "" {
		line = appendString(append(line, `,"executable":`...), r.Executable)
	}
	return append(appendChecksum(line, line[start:]), '\n')
}

func appendChecksum(line, body []byte) []byte {
	return fmt.Appendf(line, `%s%08x"}`, checksumField, crc32.ChecksumIEEE(body))
}

func appendNumbers(line []byte, names []string, number func(int) (float64, bool)) []byte {
	line = append(line, '{')
	for i, name := range names {
		if i > 0 {
			line = append(line, ',')
		}
		line = append(appendString(line, name), ':')
		line = appendNumber(line, number, i)
	}
	return append(line, '}')
}

// appendExtra writes the numbers that follow the named moments, if there are any.
func appendExtra(line []byte, o evaluation.Outcome, named int) []byte {
	if len(o.Moments) <= named {
		return line
	}
	line = append(line, `,"extra":[`...)
	for i := named; i < len(o.Moments); i++ {
		line = append(appendNumber(line, o.Moment, i), ',')
	}
	return append(line[:len(line)-1], ']')
}

func appendNumber(line []byte, number func(int) (float64, bool), i int) []byte {
	if value, ok := number(i); ok {
		return strconv.AppendFloat(line, value, 'g', -1, 64)
	}
	return append(line, "null"...)
}

func appendString(line []byte, s string) []byte {
	for i := range len(s) {
		if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(s) // a string always encodes
			return append(line, quoted...)
		}
	}
	return append(append(append(line, '"'), s...), '"')
}

var errDamaged = errors.New("the line is damaged")

// parseLine takes a line without its ending.
func parseLine(line []byte) (Record, error) {
	end := bytes.LastIndex(line, []byte(checksumField))
	if end < 0 || !bytes.Equal(line[end:], appendChecksum(nil, line[:end])) {
		return Record{}, errDamaged
	}
	var stored struct {
		Version    int                    `json:"version"`
		Problem    string                 `json:"problem"`
		Seed       uint64                 `json:"seed,string"`
		Parameters numbers                `json:"parameters"`
		Moments    numbers                `json:"moments"`
		Extra      []*float64             `json:"extra"`
		Warnings   []model.Warning        `json:"warnings"`
		Samples    int                    `json:"samples"`
		Fallback   bool                   `json:"fallback"`
		Failure    evaluation.FailureKind `json:"failure"`
		Message    string                 `json:"message"`
		Worker     string                 `json:"worker"`
		Seconds    float64                `json:"seconds"`
		Executable string                 `json:"executable"`
	}
	err := json.Unmarshal(line, &stored)
	if stored.Version > version {
		return Record{}, fmt.Errorf("it has version %d, and this sovsmm reads version %d: use a newer sovsmm", stored.Version, version)
	}
	if err != nil || stored.Version != version || stored.Parameters.missing != nil {
		return Record{}, errDamaged
	}
	r := Record{
		Problem: stored.Problem, Seed: stored.Seed, Worker: stored.Worker, Seconds: stored.Seconds, Executable: stored.Executable,
		Parameters: stored.Parameters.values, ParameterNames: stored.Parameters.names,
		Outcome: evaluation.Outcome{Warnings: stored.Warnings},
	}
	if stored.Failure != "" {
		r.Outcome.Failure = &evaluation.Failure{Kind: stored.Failure, Message: stored.Message}
		return r, nil
	}
	r.MomentNames = stored.Moments.names
	for _, value := range stored.Extra {
		stored.Moments.add(value)
	}
	r.Outcome.Moments, r.Outcome.Undefined = stored.Moments.values, stored.Moments.missing
	r.Outcome.Samples, r.Outcome.Fallback = stored.Samples, stored.Fallback
	return r, nil
}

// numbers is a JSON object of numbers and nulls, in the order written.
type numbers struct {
	names   []string
	values  []float64
	missing []int
}

func (n *numbers) UnmarshalJSON(text []byte) error {
	*n = numbers{}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return errDamaged
	}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		var value *float64
		if err := decoder.Decode(&value); err != nil {
			return err
		}
		name, _ := token.(string) // a key is always a string
		n.names = append(n.names, name)
		n.add(value)
	}
	return nil
}

func (n *numbers) add(value *float64) {
	if value == nil {
		n.missing, value = append(n.missing, len(n.values)), new(float64)
	}
	n.values = append(n.values, *value)
}
