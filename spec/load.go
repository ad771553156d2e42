package spec

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/bootstrap"
	"github.com/sovsmm/sovsmm/estimation"
	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/internal/input/textfile"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/model/evaluation"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// maxSize is the largest spec that is read, in bytes.
const maxSize = 256 << 10

// Load reads a preset by its name, or else a file, and applies overrides of the form KEY=VALUE.
func Load(nameOrPath string, overrides []string) (*Spec, error) {
	if text, ok := Preset(nameOrPath); ok {
		return Parse("preset "+nameOrPath, text, overrides)
	}
	text, err := readFile(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(nameOrPath, `./\`) {
		return nil, &Error{Reason: suggest.Unknown("preset or file", nameOrPath, Presets())}
	} else if err != nil {
		return nil, &Error{Reason: err.Error()}
	}
	s, err := Parse(nameOrPath, text, overrides)
	if err != nil {
		return nil, err
	}
	s.Dir = filepath.Dir(nameOrPath)
	return s, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	return text, errors.Join(err, file.Close())
}

// Parse reads a spec's text. Its errors are of type *Error, and call the text by the given name.
func Parse(name string, text []byte, overrides []string) (*Spec, error) {
	return parse(origin{name: name}, text, overrides)
}

// A table is TOML before its keys are known.
type table = map[string]any

func parse(from origin, text []byte, overrides []string) (*Spec, error) {
	if len(text) > maxSize {
		return nil, &Error{Place: from.name, Reason: fmt.Sprintf("is larger than the limit of %d KiB for a spec", maxSize>>10)}
	}
	decoded, encoding, err := textfile.Decode(text, "")
	if err != nil {
		return nil, &Error{Place: from.name, Reason: err.Error()}
	}
	from.text = []byte(decoded)
	tree := table{}
	if err := toml.Unmarshal(from.text, &tree); err != nil {
		return nil, from.syntaxError(err, encoding)
	}
	if len(tree) == 0 {
		return nil, &Error{Place: from.name, Reason: "is empty: `sovsmm init PRESET` writes a spec to start from"}
	}
	s := &Spec{origin: from, Tables: Tables{
		Simulation: sampling.DefaultRule(), Bootstrap: bootstrap.DefaultConfig(), Config: estimation.DefaultConfig(),
	}}
	for _, override := range overrides {
		if err := s.origin.apply(tree, override); err != nil {
			return nil, err
		}
	}
	if err := s.decode(tree); err != nil {
		return nil, s.Locate(err)
	}
	if err := s.validate(); err != nil {
		return nil, s.Locate(err)
	}
	if err := s.validateLabels(s.Model.Describe()); err != nil {
		return nil, s.Locate(err)
	}
	return s, nil
}

func (s *Spec) decode(tree table) error {
	switch given, _ := tree["version"].(int64); {
	case given > version:
		return model.BadSetting("version", "%d needs a newer sovsmm: this one reads version %d", given, version)
	case given != version:
		return model.BadSetting("version", "a spec must begin with version = %d, with no quotes", version)
	}
	family, _ := tree["model"].(string)
	var err error
	if s.Model, err = evaluation.NewModel(family); err != nil {
		return &model.SettingError{Key: "model", Reason: err.Error()}
	}
	own := fieldsOf(reflect.ValueOf(s).Elem())
	models := fieldsOf(reflect.ValueOf(s.Model).Elem())
	for _, f := range models {
		if slices.ContainsFunc(own, func(g field) bool { return g.key == f.key }) {
			return model.BadSetting("model", "%s has a setting named %q, a name that sovsmm uses itself", family, f.key)
		}
	}
	if err := assignFields(slices.Concat(own, models), tree, ""); err != nil {
		return err
	}
	if m, is := s.Model.(declarer); is {
		m.DeclareParameters(s.Parameters, s.Derived)
	}
	return nil
}

// A declarer is a model that learns its parameters from the spec.
type declarer interface {
	DeclareParameters(values map[string]float64, derived map[string]string)
}
