package external

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sovsmm/sovsmm/model"
)

// allowedCommand returns the words of the one allowed command that has a file of the given name. The name
// may come from the network, so it only chooses: no part of it is run, or passed as an argument.
func allowedCommand(name string, allowed []string) ([]string, error) {
	const key = "program.name"
	var chosen []string
	for _, entry := range allowed {
		words := splitCommand(entry)
		if !slices.ContainsFunc(words, func(word string) bool { return fileName(word) == fileName(name) }) {
			continue
		}
		if chosen != nil && !slices.Equal(chosen, words) {
			return nil, model.BadSetting(key, "%q fits more than one --allow-program", name)
		}
		chosen = words
	}
	if chosen == nil {
		return nil, model.BadSetting(key, "%q may not be run here: if you trust it, pass --allow-program PATH, "+
			"or a whole command, as in --allow-program 'python3 solver.py'", name)
	}
	// A bare name that is a file here means that file, which a shell would want as ./name.
	if filepath.Base(chosen[0]) == chosen[0] && isFile(chosen[0]) {
		chosen[0] = "." + string(filepath.Separator) + chosen[0]
	}
	if _, err := exec.LookPath(chosen[0]); err != nil {
		return nil, model.BadSetting(key, "the allowed program cannot be run: %v", err)
	}
	return chosen, nil
}

func fileName(path string) string {
	return strings.TrimSuffix(path[strings.LastIndexAny(path, `/\`)+1:], ".exe")
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// splitCommand splits at spaces outside double quotes, unless the whole entry is a file. No shell is involved.
func splitCommand(entry string) []string {
	reader := csv.NewReader(strings.NewReader(strings.TrimSpace(entry)))
	reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes = ' ', true, true
	words, err := reader.Read()
	if err != nil || isFile(entry) {
		return []string{entry}
	}
	return words
}
