package cluster

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A WriteMode is how a file is written.
type WriteMode struct {
	permissions fs.FileMode
	sync        bool
}

// The modes. Only an Unsynced file may be lost in a power cut, and only its owner can read a Secret one.
var (
	Synced   = WriteMode{0o666, true}
	Secret   = WriteMode{0o600, true}
	Unsynced = WriteMode{0o666, false}
)

// draftPrefix begins the name of a file that is still being written.
const draftPrefix = ".sovsmm-draft-"

// RemoveDrafts removes what a killed process left half written in a directory, which may hold secrets.
func RemoveDrafts(dir string) {
	entries, _ := os.ReadDir(dir) // if it cannot be read, the next write says so
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// Replace writes a file in one step: a reader, or a crash, finds the old content or the new.
func (m WriteMode) Replace(path string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), draftPrefix+rand.Text())
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, m.permissions)
	if err == nil {
		if err = write(f); err == nil && m.sync {
			err = f.Sync()
		}
		if err = errors.Join(err, f.Close()); err == nil {
			err = os.Rename(draft, path)
		}
	}
	if err != nil {
		_ = os.Remove(draft) // the first error is the one to report
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// WriteJSON is Replace for a value.
func (m WriteMode) WriteJSON(path string, value any) error {
	return m.Replace(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	})
}
