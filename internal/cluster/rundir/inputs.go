package rundir

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
)

func checksum(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// CheckInputs refuses a run whose spec or data were edited, as going on would replace its result by
// that of another problem.
func (d *Dir) CheckInputs() error {
	for _, name := range slices.Sorted(maps.Keys(d.Manifest.Checksums)) {
		content, err := os.ReadFile(d.File(name))
		if err != nil {
			return err
		}
		if !slices.Contains(d.Manifest.Checksums[name], checksum(content)) {
			return fmt.Errorf("%s has been changed since the run started, and %w: restore it, or start a new run with `sovsmm %s %s`",
				d.File(name), ErrOccupied, d.Manifest.Command, d.File(SpecFile))
		}
	}
	return nil
}

// Extend replaces the spec, and renames the result so far. It returns a function that puts both back,
// with the status and the report.
func (d *Dir) Extend(spec []byte, earlierResult string) (undo func() error, err error) {
	saved := map[string][]byte{}
	for _, name := range []string{SpecFile, StatusFile, PageFile} {
		if content, err := os.ReadFile(d.File(name)); err == nil {
			saved[name] = content
		}
	}
	finished := d.Finished()
	if finished {
		if err := os.Rename(d.File(ResultFile), d.File(earlierResult)); err != nil {
			return nil, err
		}
	}
	return func() (err error) {
		for name, content := range saved {
			err = errors.Join(err, d.Write(name, content))
		}
		if finished && err == nil {
			err = os.Rename(d.File(earlierResult), d.File(ResultFile))
		}
		return err
	}, d.replaceInput(SpecFile, spec)
}

// replaceInput changes an input on the run's own behalf. The new checksum is recorded first, so that a
// crash between the two writes leaves a run that can be resumed.
func (d *Dir) replaceInput(name string, content []byte) error {
	if d.Manifest.Checksums[name] != nil {
		d.Manifest.Checksums[name] = append(d.Manifest.Checksums[name], checksum(content))
	}
	if err := d.writeManifest(); err != nil {
		return err
	}
	return d.Write(name, content)
}
