package journal

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sovsmm/sovsmm/internal/cluster"
)

// DiscardedPath returns the file that takes the lines which are discarded from the journal at path.
func DiscardedPath(path string) string {
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + "-discarded" + extension
}

// Discard moves the records of the given keys to the end of DiscardedPath. The journal changes in one
// step, so a crash leaves all of them in it or none.
func (w *Writer) Discard(keys map[Key]bool) error {
	if w.failed != nil {
		return w.failed
	}
	if w.failed = w.Close(); w.failed == nil {
		w.failed = cluster.Synced.Replace(w.path, func(kept io.Writer) error { return split(w.path, keys, kept) })
	}
	if w.failed == nil {
		var f *os.File
		if f, w.failed = os.OpenFile(w.path, os.O_WRONLY|os.O_APPEND, 0); w.failed == nil {
			w.attach(f)
		}
	}
	return w.failed
}

func split(path string, keys map[Key]bool, out io.Writer) (err error) {
	in, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }()
	aside, err := os.OpenFile(DiscardedPath(path), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	lines, kept, discarded := bufio.NewReader(in), bufio.NewWriter(out), bufio.NewWriter(aside)
	for err == nil {
		var line []byte
		line, err = lines.ReadBytes('\n')
		to := kept
		if record, damage := parseLine(trim(line)); damage == nil && keys[record.Key()] {
			to = discarded
		}
		_, _ = to.Write(line) // Flush reports it
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return errors.Join(err, kept.Flush(), discarded.Flush(), aside.Close())
}
