package rundir

import (
	"bytes"
	"fmt"
	"os"
	"strings"
)

// Result returns the name of the file that holds what the run's command prints with --json.
func (m Manifest) Result() string {
	if m.Command == "estimate" || m.Command == "stderr" {
		return ResultFile
	}
	return m.Command + ".json"
}

// Finished reports whether the run has its result.
func (d *Dir) Finished() bool { return present(d.File(d.Manifest.Result())) }

// WriteResult stores the result, and which program computed it. If the run had another, it keeps that
// too, and returns its path.
func (d *Dir) WriteResult(content []byte, by Build) (earlier string, err error) {
	name := d.Manifest.Result()
	if old, err := os.ReadFile(d.File(name)); err == nil && !bytes.Equal(old, content) {
		for n := 1; earlier == "" || present(earlier); n++ {
			earlier = d.File(fmt.Sprintf("%s-before-resume-%d.json", strings.TrimSuffix(name, ".json"), n))
		}
		if err := os.Rename(d.File(name), earlier); err != nil {
			return "", err
		}
	}
	d.Manifest.ResultBuild = by
	if err := d.writeManifest(); err != nil {
		return earlier, err
	}
	return earlier, d.Write(name, content)
}
