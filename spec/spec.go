// Package spec reads the TOML file that describes a model, its parameters and how to estimate them.
//
// [Load] takes a file or the name of a preset, and [Parse] takes text. Both apply overrides of the form
// KEY=VALUE, as the flag --set does, fill in the defaults and validate the whole. A refusal is an [Error]
// that names the line or the override. To change a [Spec], use [Spec.With], which validates it again.
//
// A spec can name any registered family. Importing package sovsmm, or model/families, registers the built-in ones.
package spec

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// version is the format of the specs that this program writes.
const version = 1

// A Spec has been validated, and has its defaults filled in.
type Spec struct {
	Heading
	Tables
	// Model holds every other table of the file.
	Model model.Model `toml:"-"`
	// Dir is what relative paths are relative to. It is empty for a preset.
	Dir string `toml:"-"`

	origin     origin
	declared   []model.Parameter
	derivation []derivation
}

// Heading is the keys before the first table.
type Heading struct {
	Version int    `toml:"version"`
	Family  string `toml:"model"`
	Title   string `toml:"title"`
	// Moments are reported beside the targets.
	Moments []string `toml:"moments"`
}

// Tables is the tables that mean the same for every model.
type Tables struct {
	// Parameters has a value for each parameter that is not derived.
	Parameters map[string]float64 `toml:"parameters"`
	// Derived gives a parameter as an expression in others.
	Derived map[string]string `toml:"derived,omitempty"`
	// Estimate gives the lower and upper bound of each parameter to be estimated.
	Estimate   map[string][2]float64 `toml:"estimate,omitempty"`
	Targets    []Target              `toml:"target,omitempty"`
	Simulation sampling.Rule         `toml:"simulation"`
	Data       data.Config           `toml:"data"`
	Bootstrap  bootstrap.Config      `toml:"bootstrap"`
	estimation.Config
	Uncertainty Uncertainty `toml:"uncertainty,omitempty"`
	// Labels and Symbols are what tables and figures call a parameter or a moment, as plain text.
	Labels  map[string]string `toml:"labels,omitempty"`
	Symbols map[string]string `toml:"symbols,omitempty"`
}

// A Target is a moment to be matched.
type Target struct {
	// Moment is its name: the expression without spaces.
	Moment string `toml:"moment"`
	// Value may be nil if the data give it.
	Value    *float64 `toml:"value,omitempty"`
	StdError *float64 `toml:"std_error,omitempty"`
	// Periods is the length of the record behind a value that is not a function of the series.
	Periods int `toml:"periods,omitempty"`
}

// TargetNames returns the targets' moments.
func (s *Spec) TargetNames() []string {
	names := make([]string, len(s.Targets))
	for i, target := range s.Targets {
		names[i] = target.Moment
	}
	return names
}

// Problem returns the spec's model and sampling rule with the given moments, ready to be evaluated. It refuses a
// moment that the model cannot give.
func (s *Spec) Problem(required, optional []string) (*evaluation.Problem, error) {
	return s.problem(evaluation.Definition{Required: required, Optional: optional})
}

// DiagnosedProblem is Problem with outcomes that warn of what their moments rest on.
func (s *Spec) DiagnosedProblem(required, optional []string) (*evaluation.Problem, error) {
	return s.problem(evaluation.Definition{Required: required, Optional: optional, Diagnose: true})
}

func (s *Spec) problem(definition evaluation.Definition) (*evaluation.Problem, error) {
	definition.Family, definition.Model, definition.Sampling = s.Family, s.Model, s.Simulation
	if _, err := sampling.New(s.Simulation, s.Model.Describe(), definition.Moments()); err != nil {
		return nil, &Error{Reason: err.Error()}
	}
	return evaluation.NewProblem(definition)
}

// LoadData reads and prepares the named series, and passes over a fixed parameter among them. Its errors
// are of type *Error.
func (s *Spec) LoadData(names ...string) (*data.Sample, error) {
	if !s.Data.HasFiles() {
		return nil, &Error{Reason: "there are no data to read: pass --data FILE, or set data.file in the spec"}
	}
	names, err := s.dataSeries(names)
	if err != nil {
		return nil, err
	}
	sample, err := data.Load(s.Data, data.Request{Dir: s.Dir, PeriodsPerYear: s.Model.Describe().PeriodsPerYear, Names: names})
	if err = s.Locate(err); err != nil && !errors.As(err, new(*Error)) {
		return nil, &Error{Reason: err.Error()}
	}
	return sample, err
}

// Encode writes the spec with every setting spelled out, so that it means the same if a default changes.
func (s *Spec) Encode() ([]byte, error) {
	var text bytes.Buffer
	// The model comes second, in case it has keys outside a table.
	for _, part := range []any{s.Heading, s.Model, s.Tables} {
		if err := toml.NewEncoder(&text).Encode(part); err != nil {
			return nil, fmt.Errorf("writing the spec: %w", err)
		}
		text.WriteByte('\n')
	}
	return text.Bytes(), nil
}

// With returns a new spec with the overrides, each KEY=VALUE, applied to this one as it now stands.
func (s *Spec) With(overrides ...string) (*Spec, error) {
	text, err := s.Encode()
	if err != nil {
		return nil, err
	}
	changed, err := parse(origin{name: s.origin.name, rewritten: true}, text, overrides)
	if err != nil {
		return nil, err
	}
	changed.Dir = s.Dir
	return changed, nil
}
