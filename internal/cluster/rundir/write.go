package rundir

import (
	"io"
	"os"

	"github.com/sovsmm/sovsmm/internal/cluster"
)

// Write replaces a file in one step: a reader, or a crash, finds the old content or the new.
func (d *Dir) Write(name string, content []byte) error {
	return cluster.Synced.Replace(d.File(name), func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func (d *Dir) writeManifest() error {
	return cluster.Synced.WriteJSON(d.File(ManifestFile), d.Manifest)
}

// AwaitsWorkers reports whether a coordinator has listened and not ended, so that workers may be waiting.
func (d *Dir) AwaitsWorkers() bool {
	f, err := cluster.ReadJoinFile(d.File(JoinFile))
	return err == nil && !f.Ended
}

// DismissWorkers tells the workers of an earlier coordinator, if they are waiting, that the run has ended.
func (d *Dir) DismissWorkers() error {
	if !d.AwaitsWorkers() {
		return nil
	}
	return cluster.Secret.WriteJSON(d.File(JoinFile), cluster.EndedJoinFile())
}

// Reopen withdraws the notice that the run has ended, so that workers wait for its next coordinator.
func (d *Dir) Reopen() error {
	if f, err := cluster.ReadJoinFile(d.File(JoinFile)); err == nil && f.Ended {
		return os.Remove(d.File(JoinFile))
	}
	return nil
}
