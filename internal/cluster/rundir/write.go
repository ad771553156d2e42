package rundir

import (
	"crypto/rand"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/sovsmm/sovsmm/internal/cluster/join"
)

// A care is how a file is written.
type care struct {
	mode fs.FileMode
	sync bool
}

var (
	ordinary = care{0o666, true}
	secret   = care{0o600, true}
	fleeting = care{0o666, false}
)

// draftPrefix begins the name of a file that is still being written.
const draftPrefix = ".sovsmm-draft-"

// sweep removes the drafts that a killed coordinator left, which may hold secrets.
func (d *Dir) sweep() {
	entries, _ := os.ReadDir(d.Path) // if it cannot be read, the next write says so
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.Remove(d.File(entry.Name()))
		}
	}
}

// Write replaces a file in one step: a reader, or a crash, finds the old content or the new.
func (d *Dir) Write(name string, content []byte) error { return d.write(name, content, ordinary) }

func (d *Dir) writeJSON(name string, value any, how care) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return d.write(name, append(text, '\n'), how)
}

func (d *Dir) write(name string, content []byte, how care) error {
	path := d.File(name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	draft := d.File(draftPrefix + rand.Text())
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, how.mode)
	if err == nil {
		if _, err = f.Write(content); err == nil && how.sync {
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

// Identity returns the run's certificate and token, and makes them the first time. A certificate of the
// user's own, if not nil, is used in place of the run's.
func (d *Dir) Identity(own *tls.Certificate) (join.Identity, error) {
	var secrets join.Secrets
	err := readJSON(d.File(SecretsFile), &secrets)
	if errors.Is(err, fs.ErrNotExist) {
		if secrets, err = join.NewSecrets(); err == nil {
			err = d.writeJSON(SecretsFile, secrets, secret)
		}
		if err != nil {
			return join.Identity{}, err
		}
	}
	var identity join.Identity
	if err == nil {
		identity, err = secrets.Identity(own)
	}
	if err != nil {
		return join.Identity{}, fmt.Errorf("cannot use %s (delete it to have another made): %w", d.File(SecretsFile), err)
	}
	return identity, nil
}

// WriteJoin publishes the join file.
func (d *Dir) WriteJoin(f join.File) error { return d.writeJSON(JoinFile, f, secret) }

// AwaitsWorkers reports whether a coordinator has listened and not ended, so that workers may be waiting.
func (d *Dir) AwaitsWorkers() bool {
	f, err := join.Read(d.File(JoinFile))
	return err == nil && !f.Ended
}

// Reopen withdraws the notice that the run has ended, so that workers wait for its next coordinator.
func (d *Dir) Reopen() error {
	if f, err := join.Read(d.File(JoinFile)); err == nil && f.Ended {
		return os.Remove(d.File(JoinFile))
	}
	return nil
}
