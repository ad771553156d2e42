package evaluation

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/sovsmm/sovsmm/internal/input/suggest"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments/sampling"
)

// A Definition is all that an evaluation depends on besides parameters and seed.
type Definition struct {
	// Family is the registered name of Model's kind.
	Family   string
	Model    model.Model
	Sampling sampling.Rule
	// Required moments fail the evaluation if they are undefined. Optional ones do not.
	Required, Optional []string
	// Diagnose fills each Outcome's Warnings, which takes up to two more simulations.
	Diagnose bool
	// Fit, if set, is computed in place of moments.
	Fit *FitTest
}

// A Problem is a Definition that is ready to be sent to a worker. It must not be changed.
type Problem struct {
	Definition
	encoded []byte
	id      string
	// economy is equal for problems that differ only in sampling and moments.
	economy string
}

type wireProblem struct {
	Family   string        `json:"family"`
	Settings string        `json:"settings"`
	Sampling sampling.Rule `json:"sampling"`
	Required []string      `json:"required"`
	Optional []string      `json:"optional"`
	Diagnose bool          `json:"diagnose,omitempty"`
	Fit      *FitTest      `json:"fit,omitempty"`
}

// NewProblem encodes a definition.
func NewProblem(d Definition) (*Problem, error) {
	settings, err := toml.Marshal(d.Model)
	if err != nil {
		return nil, fmt.Errorf("encoding the settings of %s: %w", d.Family, err)
	}
	encoded, err := json.Marshal(wireProblem{d.Family, string(settings), d.Sampling, d.Required, d.Optional, d.Diagnose, d.Fit})
	if err != nil {
		return nil, fmt.Errorf("encoding the problem: %w", err)
	}
	return seal(d, string(settings), encoded), nil
}

// DecodeProblem is the inverse of Encoded. It refuses a model or setting that this program lacks.
func DecodeProblem(encoded []byte) (*Problem, error) {
	var wire wireProblem
	decoder := json.NewDecoder(bytes.NewReader(encoded))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&wire); err != nil {
		return nil, fmt.Errorf("decoding the problem: %w", err)
	}
	m, err := NewModel(wire.Family)
	if err != nil {
		return nil, err
	}
	if err := toml.NewDecoder(strings.NewReader(wire.Settings)).DisallowUnknownFields().Decode(m); err != nil {
		return nil, fmt.Errorf("decoding the settings of %s: %w", wire.Family, err)
	}
	if err := errors.Join(m.Validate(), wire.Sampling.Validate()); err != nil {
		return nil, err
	}
	if wire.Fit != nil {
		if err := wire.Fit.validate(); err != nil {
			return nil, err
		}
	}
	d := Definition{wire.Family, m, wire.Sampling, wire.Required, wire.Optional, wire.Diagnose, wire.Fit}
	return seal(d, wire.Settings, encoded), nil
}

func seal(d Definition, settings string, encoded []byte) *Problem {
	sum := sha256.Sum256(encoded)
	return &Problem{Definition: d, encoded: encoded, id: hex.EncodeToString(sum[:8]), economy: d.Family + "\n" + settings}
}

// Encoded returns the problem as a worker receives it.
func (p *Problem) Encoded() []byte { return p.encoded }

// ID is a short digest of Encoded.
func (p *Problem) ID() string { return p.id }

// Outputs is the length of a successful Outcome's Moments.
func (p *Problem) Outputs() int {
	if p.Fit != nil {
		return len(p.Fit.Observed) * p.Fit.width()
	}
	return len(p.Required) + len(p.Optional)
}

// Moments returns the required moments and then the optional ones.
func (d Definition) Moments() []string { return slices.Concat(d.Required, d.Optional) }

// NewModel returns a registered family's model with its default settings.
func NewModel(family string) (model.Model, error) {
	var names []string
	for _, f := range model.Families() {
		if f.Name == family {
			return f.New(), nil
		}
		names = append(names, f.Name)
	}
	return nil, errors.New(suggest.Unknown("model", family, names))
}
