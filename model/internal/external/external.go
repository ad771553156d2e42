// Package external lets a program in any language be the model. The program reads one JSON request on
// each line of its standard input, and writes one JSON answer on a line of its standard output. It is
// kept running between evaluations, and started again if it ends.
//
// A spec only names the program. What is run, arguments included, comes from [model.Host].
package external

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/sovsmm/sovsmm/internal/input/expr"
	"github.com/sovsmm/sovsmm/internal/input/setting"
	"github.com/sovsmm/sovsmm/model"
	"github.com/sovsmm/sovsmm/moments"
)

// Family is the model "external".
var Family = model.Family{
	Name:    "external",
	Summary: "your own program, in any language, speaking JSON lines",
	New:     func() model.Model { return &Model{Program{Timeout: 600, PeriodsPerYear: 4}} },
}

// Model is the settings of an external model.
type Model struct {
	Program Program `toml:"program"`
}

// Program is the [program] table of a spec.
type Program struct {
	// Name picks one of the commands that the host allows, by the name of a file in it.
	Name string `toml:"name"`
	// Timeout is the seconds allowed for one answer, starting the program included.
	Timeout        float64 `toml:"timeout"`
	PeriodsPerYear int     `toml:"periods_per_year"`
	// Parameters gives the valid range of each, as in "(0,1)".
	Parameters map[string]string `toml:"parameters,omitempty"`
	// Series and Moments are what every answer has.
	Series  []string `toml:"series,omitempty"`
	Moments []string `toml:"moments,omitempty"`
	// Settings are the program's own, and are passed to it as they are.
	Settings map[string]any `toml:"settings,omitempty"`
}

// maxNames bounds the parameters, the series and the moments.
const maxNames = 500

// Validate implements [model.Model].
func (m *Model) Validate() error {
	p := m.Program
	switch {
	case p.Name == "":
		return model.BadSetting("program.name", `must give the program's file name, as in "solver.py"`)
	case len(p.Parameters) == 0:
		return model.BadSetting("program.parameters", `must give the range of each parameter, as in beta = "(0,1)"`)
	case len(p.Series)+len(p.Moments) == 0:
		return model.BadSetting("program.series", "must list the series that the program answers with, unless program.moments lists its moments")
	case max(len(p.Parameters), len(p.Series), len(p.Moments)) > maxNames:
		return model.BadSetting("program", "can have %d parameters, and as many series and moments", maxNames)
	}
	for _, name := range slices.Sorted(maps.Keys(p.Parameters)) {
		if _, err := model.ParseRange(p.Parameters[name]); err != nil {
			return model.BadSetting("program.parameters."+name, "%v", err)
		} else if !expr.IsName(name) {
			return model.BadSetting("program.parameters."+name, "a name has only letters, digits and _")
		}
	}
	for i, name := range p.Series {
		if !expr.IsName(name) || slices.Contains(p.Series[:i], name) {
			return model.BadSetting("program.series", "%q must be listed once, and have only letters, digits and _", name)
		}
	}
	for _, text := range p.Moments {
		if _, err := moments.Parse(text); err != nil {
			return model.BadSetting("program.moments", "each is a name or a moment's expression: %v", err)
		}
	}
	if _, err := json.Marshal(p.Settings); err != nil {
		return model.BadSetting("program.settings", "cannot be sent as JSON: %v", err)
	}
	return cmp.Or(
		setting.Between("program.timeout", p.Timeout, 0.001, 1e7),
		setting.Between("program.periods_per_year", p.PeriodsPerYear, 1, 365),
	)
}

// Describe implements [model.Model]. Parameters are in order of name.
func (m *Model) Describe() model.Description {
	d := model.Description{PeriodsPerYear: m.Program.PeriodsPerYear}
	for _, name := range slices.Sorted(maps.Keys(m.Program.Parameters)) {
		valid, _ := model.ParseRange(m.Program.Parameters[name]) // Validate has parsed it
		d.Parameters = append(d.Parameters, model.Parameter{Name: name, Range: valid})
	}
	for _, name := range m.Program.Series {
		d.Series = append(d.Series, model.Quantity{Name: name})
	}
	for _, text := range m.Program.Moments {
		d.Statistics = append(d.Statistics, model.Quantity{Name: moments.Name(text)})
	}
	return d
}

// NewSolver implements [model.Model]. It finds the program, which starts with the first request.
func (m *Model) NewSolver(host model.Host) (model.Solver, error) {
	command, err := allowedCommand(m.Program.Name, host.Programs)
	if err != nil {
		return nil, err
	}
	return &solver{program: m.Program, described: m.Describe(), command: command}, nil
}
