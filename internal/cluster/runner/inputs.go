package runner

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sovsmm/sovsmm/data"
	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/spec"
)

// Inputs is a run's own copy of its spec and data.
type Inputs struct {
	// Files holds each file under its name in the run directory.
	Files map[string][]byte
	// Data is the spec's [data] table, changed to name the copies.
	Data data.Config
}

// Collect reads the data files that a spec names, and writes the spec out with its overrides applied.
func Collect(s *spec.Spec) (Inputs, error) {
	inputs := Inputs{Files: map[string][]byte{}}
	copies, taken := map[string]string{}, map[string]bool{}
	for i, name := range s.Data.Files() {
		source := name
		if !filepath.IsAbs(source) {
			source = filepath.Join(s.Dir, source)
		}
		// A copy keeps its base name, which reports show. Some file systems ignore case.
		copies[name] = path.Join(rundir.DataDir, filepath.Base(source))
		if taken[strings.ToLower(copies[name])] {
			copies[name] = path.Join(rundir.DataDir, strconv.Itoa(i+1), filepath.Base(source))
		}
		taken[strings.ToLower(copies[name])] = true
		// A missing file is reported when the data are loaded, if its series is needed at all.
		if content, err := os.ReadFile(source); err == nil {
			inputs.Files[copies[name]] = content
		} else if !errors.Is(err, fs.ErrNotExist) {
			return Inputs{}, fmt.Errorf("copying the data: %w", err)
		}
	}
	inputs.Data = s.Data.MapFiles(func(name string) string { return copies[name] })
	saved := *s
	saved.Data = inputs.Data
	var err error
	inputs.Files[rundir.SpecFile], err = saved.Encode()
	return inputs, err
}

// Digest identifies the inputs.
func (in Inputs) Digest() string {
	digest := sha256.New()
	for _, name := range slices.Sorted(maps.Keys(in.Files)) {
		fmt.Fprintf(digest, "%q %x\n", name, sha256.Sum256(in.Files[name]))
	}
	return hex.EncodeToString(digest.Sum(nil))
}
