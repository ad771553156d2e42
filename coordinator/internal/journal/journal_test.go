package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
)

// stored is a line of version 1, which every later version must read. Its checksum is zlib's crc32.
const stored = `{"version":1,"problem":"00ff","seed":"18446744073709551615","parameters":{"b":0.1,"a":-0},` +
	`"moments":{"sd(x)":1e-07,"mean(x)":null},"samples":7,"fallback":true,"worker":"n1/42","seconds":0.012000,"crc32":"628ec78c"}` + "\n"

func readAll(t testing.TB, text []byte) ([]Record, Summary) {
	var records []Record
	summary, err := Read(bytes.NewReader(text), func(r Record) { records = append(records, r) })
	if err != nil {
		t.Fatal(err)
	}
	return records, summary
}

func TestTheFormatIsStable(t *testing.T) {
	want := Record{
		Problem: "00ff", Seed: math.MaxUint64, Worker: "n1/42", Seconds: 0.012,
		ParameterNames: []string{"b", "a"}, Parameters: []float64{0.1, math.Copysign(0, -1)}, MomentNames: []string{"sd(x)", "mean(x)"},
		Outcome: evaluation.Outcome{Moments: []float64{1e-7, 0}, Undefined: []int{1}, Samples: 7, Fallback: true},
	}
	if got := string(want.appendLine(nil)); got != stored {
		t.Errorf("wrote %s", got)
	}
	for _, text := range []string{stored, "\uFEFF" + strings.ReplaceAll(stored, "\n", "\r\n\r\n")} {
		if got, _ := readAll(t, []byte(text)); !reflect.DeepEqual(got, []Record{want}) || got[0].Key() != want.Key() {
			t.Errorf("read %+v", got)
		}
	}
}

func TestRecordsKeepEveryBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		numbers, names := rapid.SliceOfN(rapid.Float64(), n, n), rapid.SliceOfN(rapid.String(), n, n)
		want := Record{
			Problem: "p", Seed: rapid.Uint64().Draw(t, "seed"), Worker: rapid.String().Draw(t, "worker"),
			Parameters: numbers.Draw(t, "parameters"), ParameterNames: names.Draw(t, "names"),
		}
		if rapid.Bool().Draw(t, "failed") {
			want.Outcome.Failure = &evaluation.Failure{Kind: evaluation.NotConverged, Message: rapid.String().Draw(t, "message") + checksumField}
		} else {
			want.Outcome.Moments, want.MomentNames = numbers.Draw(t, "moments"), names.Draw(t, "moment names")
			want.Outcome.Moments = append(want.Outcome.Moments, rapid.SliceOfN(rapid.Float64(), 0, 2).Draw(t, "extra")...)
		}
		for _, code := range rapid.SliceOfN(rapid.String(), 0, 2).Draw(t, "warnings") {
			want.Outcome.Warnings = append(want.Outcome.Warnings, model.Warning{Code: code, Message: code + checksumField})
		}
		line := want.appendLine(nil)
		got, err := parseLine(line[:len(line)-1])
		if err != nil || !json.Valid(line) || bytes.Count(line, []byte("\n")) != 1 || !reflect.DeepEqual(got, want) || got.Key() != want.Key() {
			t.Fatalf("%s gave %+v, %v", line, got, err)
		}
	})
}

func TestAnyChangedBitLosesOnlyItsLine(t *testing.T) {
	for at := range len(stored) - 1 {
		for bit := range 8 {
			text := []byte(stored + stored)
			text[at] ^= 1 << bit
			if records, summary := readAll(t, text); len(records) != 1 || summary.Damaged[0] != 1 {
				t.Fatalf("bit %d of byte %d: %+v", bit, at, summary)
			}
		}
	}
}

func TestATornLineIsCutOff(t *testing.T) {
	path, request := filepath.Join(t.TempDir(), "journal"), sleepmodel.Requests(t, sleepmodel.Behaviour{}, 1)[0]
	outcome := sleepmodel.Outcome(t, request)
	for _, kept := range []int{1, len(stored) / 2, len(stored) - 1} {
		if err := os.WriteFile(path, []byte(stored+stored[:kept]), 0o600); err != nil {
			t.Fatal(err)
		}
		w, summary, err := Open(path, func(Record) {})
		if err != nil || !summary.Torn || summary.Records != 1 {
			t.Fatal(summary, err)
		}
		malformed := request
		malformed.Parameters = []float64{math.NaN(), 0}
		if err := errors.Join(w.Append(malformed, outcome, "w", 0), w.Append(request, outcome, "w", time.Second), w.Close()); err != nil {
			t.Fatal(err)
		}
		text, _ := os.ReadFile(path)
		records, summary := readAll(t, text)
		if len(records) != 2 || summary.Torn || summary.Damaged != nil || records[1].Key() != KeyOf(request) || !reflect.DeepEqual(records[1].Outcome, outcome) {
			t.Errorf("the journal is %s", text)
		}
	}
}

func TestANewerVersionIsRefused(t *testing.T) {
	body := []byte(`{"version":2,"parameters":[]`)
	_, err := Read(strings.NewReader(stored+string(appendChecksum(body, body))+"\n"), func(Record) {})
	if err == nil || !strings.Contains(err.Error(), "line 2: it has version 2") {
		t.Errorf("got %v", err)
	}
}

// A smallDisk takes room bytes.
type smallDisk struct {
	bytes.Buffer
	room int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	n, _ := d.Buffer.Write(p[:min(len(p), d.room-d.Len())])
	if n < len(p) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func (*smallDisk) Sync() error  { return nil }
func (*smallDisk) Close() error { return nil }

func TestNothingIsAppendedAfterAFullDisk(t *testing.T) {
	disk, request := &smallDisk{room: 400}, sleepmodel.Requests(t, sleepmodel.Behaviour{}, 1)[0]
	w := newWriter(disk)
	var errs []error
	for i := range 3 {
		if errs = append(errs, w.Append(request, sleepmodel.Outcome(t, request), "w", 0)); i == 1 {
			disk.room = 1e6
		}
	}
	_, summary := readAll(t, disk.Bytes())
	if !slices.Equal(errs, []error{nil, syscall.ENOSPC, syscall.ENOSPC}) || summary.Records != 1 || !summary.Torn || w.Close() != nil {
		t.Errorf("got %v and %+v", errs, summary)
	}
}

// FuzzRead also signs its input, since the fuzzer would never get past the checksum.
func FuzzRead(f *testing.F) {
	f.Add([]byte(stored))
	unsigned, _, _ := strings.Cut(stored, checksumField)
	f.Add([]byte(unsigned))
	f.Add([]byte(`{"version":1,"seed":"1","parameters":{"a":1},"failure":"model_error","message":"\u00e9"`))
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, text := range [][]byte{text, append(appendChecksum(slices.Clone(text), text), '\n')} {
			summary, err := Read(bytes.NewReader(text), func(r Record) {
				line := r.appendLine(nil)
				again, err := parseLine(line[:len(line)-1])
				if err != nil || again.Key() != r.Key() || !reflect.DeepEqual(again.Outcome, r.Outcome) {
					t.Fatalf("%+v was written back as %s: %v", r, line, err)
				}
			})
			if err == nil && summary.whole != int64(bytes.LastIndexByte(text, '\n')+1) {
				t.Fatalf("the journal would be cut at %d", summary.whole)
			}
		}
	})
}
