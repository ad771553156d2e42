// Package rundir is the directory that holds one run: its inputs, its journal and its results.
package rundir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"github.com/sovsmm/sovsmm/internal/cluster"
)

// The files of a run directory.
const (
	ManifestFile = "run.json"
	SpecFile     = "spec.toml"
	DataDir      = "data"
	JournalFile  = "journal.jsonl"
	ResultFile   = "result.json"
	PageFile     = "report.html"
	StatusFile   = "status.json"
	LogFile      = "run.log"
	JoinFile     = "join.json"
	SecretsFile  = "secrets.json"
	lockFile     = ".sovsmm.lock"
)

const version = 1

// A Manifest says what a run computes, apart from its spec.
type Manifest struct {
	Version int `json:"version"`
	// Command, Arguments and Flags are the command line, without the spec and whatever concerns machines.
	Command   string   `json:"command"`
	Arguments []string `json:"arguments"`
	Flags     []string `json:"flags"`
	// Inputs is a digest of the spec and data as first saved. It is empty if the command takes no spec.
	Inputs string `json:"inputs"`
	// Checksums has the SHA-256 of each version of each input file that the run itself wrote.
	Checksums map[string][]string `json:"checksums"`
	// Build is the program that started the run, and ResultBuild the one that wrote its result.
	Build       Build `json:"build"`
	ResultBuild Build `json:"result_build,omitzero"`
}

// A Build identifies a sovsmm program.
type Build struct {
	Version string `json:"version"`
	// Executable is a checksum of its file.
	Executable string `json:"executable,omitempty"`
}

// SameJob reports whether two manifests ask for the same computation.
func (m Manifest) SameJob(other Manifest) bool {
	return m.Command == other.Command && m.Inputs == other.Inputs &&
		slices.Equal(m.Arguments, other.Arguments) && slices.Equal(m.Flags, other.Flags)
}

// A Dir is a run directory that this process has locked.
type Dir struct {
	Path     string
	Manifest Manifest
	lock     *flock.Flock
	// lockless is set if the file system has no locks.
	lockless bool
}

// Why a directory cannot be had.
var (
	ErrOccupied = errors.New("nothing is overwritten")
	ErrLocked   = errors.New("another coordinator is running")
)

// Exists reports whether path holds a run.
func Exists(path string) bool { return present(filepath.Join(path, ManifestFile)) }

func present(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Create starts a run at path, with inputs under their slash-separated names. The directory may exist
// and hold other things, but none that a run would replace.
func Create(path string, manifest Manifest, inputs map[string][]byte) (*Dir, error) {
	if err := Vacant(path); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, err
	}
	d, err := lock(path)
	if err != nil {
		return nil, err
	}
	manifest.Version = version
	d.Manifest = manifest
	if err := d.fill(inputs); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func (d *Dir) fill(inputs map[string][]byte) error {
	if Exists(d.Path) { // another process has got in first
		return fmt.Errorf("%s already holds a run, and %w", d.Path, ErrOccupied)
	}
	d.Manifest.Checksums = map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(inputs)) {
		d.Manifest.Checksums[name] = []string{checksum(inputs[name])}
		if err := d.Write(name, inputs[name]); err != nil {
			return err
		}
	}
	return d.writeManifest()
}

// Occupied is the refusal to start a run where there is one.
func Occupied(path string) error {
	if held, _ := locked(path); held {
		return lockedError(path)
	}
	return fmt.Errorf("%s already holds a run, and %w: continue it with `sovsmm resume %[1]s`, or choose another --out", path, ErrOccupied)
}

func lockedError(path string) error {
	return fmt.Errorf("%w in %s: see `sovsmm status %[2]s`", ErrLocked, path)
}

// Vacant refuses a directory that holds a run, or a file that a run would replace.
func Vacant(path string) error {
	if Exists(path) {
		return Occupied(path)
	}
	names := []string{JournalFile, ResultFile}
	// With a lock file and no manifest, the inputs are those of a creation that was cut short.
	if !present(filepath.Join(path, lockFile)) {
		names = append(names, SpecFile, DataDir, StatusFile, LogFile, JoinFile, SecretsFile)
	}
	for _, name := range names {
		if present(filepath.Join(path, name)) {
			return fmt.Errorf("%s already has a %s, and %w: choose another --out", path, name, ErrOccupied)
		}
	}
	return nil
}

// Open locks an existing run.
func Open(path string) (*Dir, error) {
	manifest, err := ReadManifest(path)
	if err != nil {
		return nil, err
	}
	d, err := lock(path)
	if err != nil {
		return nil, err
	}
	d.Manifest = manifest
	if host, running := heartbeat(path, d.lockless); running {
		return nil, errors.Join(fmt.Errorf("%w in %s, on %s", ErrLocked, path, host), d.Close())
	}
	cluster.RemoveDrafts(path)
	return d, nil
}

// ReadManifest needs no lock.
func ReadManifest(path string) (Manifest, error) {
	var m Manifest
	err := readJSON(filepath.Join(path, ManifestFile), &m)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s is not a run directory: it has no %s", path, ManifestFile)
	}
	return m, err
}

// File returns the path of a file of the run.
func (d *Dir) File(name string) string { return filepath.Join(d.Path, filepath.FromSlash(name)) }

// readJSON reads a stored format, whose version it checks.
func readJSON(path string, into any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var stored struct {
		Version int `json:"version"`
	}
	if err = json.Unmarshal(text, &stored); err == nil && stored.Version != version {
		return fmt.Errorf("%s has version %d, and this sovsmm reads version %d", path, stored.Version, version)
	}
	if err == nil {
		err = json.Unmarshal(text, into)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}
