package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/sovsmm/sovsmm/internal/analysis/diagnose"
	"github.com/sovsmm/sovsmm/model"
)

// diagnose logs each warning once, and keeps it for the command's JSON.
func (a *app) diagnose(warnings ...model.Warning) {
	for _, w := range warnings {
		if !slices.Contains(a.warnings, w) {
			a.warnings = append(a.warnings, w)
			a.log.Warn(w.Code + ": " + w.Message)
		}
	}
}

// warn is diagnose for remarks on data.
func (a *app) warn(messages []string) { a.diagnose(diagnose.Notes(diagnose.DataNote, messages...)...) }

// diagnosed returns the warnings so far, as a list that is never null in JSON.
func (a *app) diagnosed() []model.Warning { return append([]model.Warning{}, a.warnings...) }

// diagnostics is the coded list of a command whose field warnings is a list of texts.
type diagnostics struct {
	Diagnostics []model.Warning `json:"diagnostics"`
}

// withWarnings is a JSON object that gains the field warnings if it lacks one.
type withWarnings struct {
	object   any
	warnings []model.Warning
}

// MarshalJSON implements json.Marshaler.
func (w withWarnings) MarshalJSON() ([]byte, error) {
	var object, list bytes.Buffer
	if err := encodeJSON(&object, w.object); err != nil {
		return nil, err
	}
	var has struct{ Warnings json.RawMessage }
	if err := json.Unmarshal(object.Bytes(), &has); err != nil || has.Warnings != nil {
		return object.Bytes(), err
	}
	err := encodeJSON(&list, w.warnings)
	fields := bytes.TrimRight(bytes.TrimSuffix(bytes.TrimSpace(object.Bytes()), []byte("}")), " \n")
	if len(fields) > len("{") {
		fields = append(fields, ',')
	}
	return fmt.Appendf(fields, `"warnings":%s}`, &list), err
}
