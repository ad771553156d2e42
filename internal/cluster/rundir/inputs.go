package rundir

import (
	"crypto/sha256"
	"encoding/hex"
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

// ReplaceInput changes an input on the run's own behalf. The new checksum is recorded first, so that a
// crash between the two writes leaves a run that can be resumed.
func (d *Dir) ReplaceInput(name string, content []byte) error {
	if d.Manifest.Checksums[name] != nil {
		d.Manifest.Checksums[name] = append(d.Manifest.Checksums[name], checksum(content))
	}
	if err := d.writeJSON(ManifestFile, d.Manifest, ordinary); err != nil {
		return err
	}
	return d.Write(name, content)
}
