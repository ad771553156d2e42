package journal

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"strconv"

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
	key = binary.LittleEndian.AppendUint64(key, seed)
	for _, value := range parameters {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(value))
	}
	return Key(key)
}

// A Record is one line of a journal.
type Record struct {
	Problem    string
	Seed       uint64
	Parameters []float64
	// ParameterNames and MomentNames label Parameters and Outcome.Moments.
	ParameterNames, MomentNames []string
	Outcome                     evaluation.Outcome
	// Worker and Seconds say who evaluated it and how long that took.
	Worker  string
	Seconds float64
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
		line = strconv.AppendInt(append(line, `,"samples":`...), int64(r.Outcome.Samples), 10)
		line = strconv.AppendBool(append(line, `,"fallback":`...), r.Outcome.Fallback)
	}
	line = appendString(append(line, `,"worker":`...), r.Worker)
	line = strconv.AppendFloat(append(line, `,"seconds":`...), r.Seconds, 'f', 6, 64)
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
		if value, ok := number(i); ok {
			line = strconv.AppendFloat(line, value, 'g', -1, 64)
		} else {
			line = append(line, "null"...)
		}
	}
	return append(line, '}')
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
		Samples    int                    `json:"samples"`
		Fallback   bool                   `json:"fallback"`
		Failure    evaluation.FailureKind `json:"failure"`
		Message    string                 `json:"message"`
		Worker     string                 `json:"worker"`
		Seconds    float64                `json:"seconds"`
	}
	err := json.Unmarshal(line, &stored)
	if stored.Version > version {
		return Record{}, fmt.Errorf("it has version %d, and this sovsmm reads version %d: use a newer sovsmm", stored.Version, version)
	}
	if err != nil || stored.Version != version || stored.Parameters.missing != nil {
		return Record{}, errDamaged
	}
	r := Record{
		Problem: stored.Problem, Seed: stored.Seed, Worker: stored.Worker, Seconds: stored.Seconds,
		Parameters: stored.Parameters.values, ParameterNames: stored.Parameters.names,
	}
	if stored.Failure != "" {
		r.Outcome.Failure = &evaluation.Failure{Kind: stored.Failure, Message: stored.Message}
		return r, nil
	}
	r.MomentNames = stored.Moments.names
	r.Outcome = evaluation.Outcome{
		Moments: stored.Moments.values, Undefined: stored.Moments.missing, Samples: stored.Samples, Fallback: stored.Fallback,
	}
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
		if value == nil {
			n.missing, value = append(n.missing, len(n.values)), new(float64)
		}
		name, _ := token.(string) // a key is always a string
		n.names, n.values = append(n.names, name), append(n.values, *value)
	}
	return nil
}
