package spec

import (
	"embed"
	"slices"
	"strings"
)

//go:embed presets/*.toml
var presets embed.FS

// Presets returns the names of the built-in specs, in order.
func Presets() []string {
	entries, _ := presets.ReadDir("presets") // embedded, so it is there
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), ".toml")
	}
	slices.Sort(names)
	return names
}

// Preset returns the text of a built-in spec.
func Preset(name string) ([]byte, bool) {
	text, err := presets.ReadFile("presets/" + name + ".toml")
	return text, err == nil
}
