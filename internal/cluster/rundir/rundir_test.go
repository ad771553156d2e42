package rundir

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func create(t *testing.T, path string) *Dir {
	t.Helper()
	d, err := Create(path, Manifest{Command: "estimate"}, map[string][]byte{SpecFile: []byte("ours"), "data/x.csv": nil})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func TestNothingIsOverwritten(t *testing.T) {
	for _, name := range []string{SpecFile, DataDir, JournalFile, ResultFile, ManifestFile, JoinFile} {
		path := t.TempDir()
		if err := os.WriteFile(filepath.Join(path, name), []byte("theirs"), 0o600); err != nil {
			t.Fatal(err)
		}
		for range 2 {
			_, err := Create(path, Manifest{}, map[string][]byte{SpecFile: []byte("ours")})
			if entries, _ := os.ReadDir(path); !errors.Is(err, ErrOccupied) || len(entries) != 1 {
				t.Errorf("beside %s: %v, leaving %v", name, err, entries)
			}
		}
	}
}

func TestACreationThatWasCutShortCanBeRepeated(t *testing.T) {
	d := create(t, t.TempDir())
	if err := errors.Join(d.Close(), os.Remove(d.File(ManifestFile))); err != nil {
		t.Fatal(err)
	}
	if m, err := ReadManifest(create(t, d.Path).Path); err != nil || m.Command != "estimate" {
		t.Error(m, err)
	}
}

func TestTheLockTellsRunningFromDead(t *testing.T) {
	d := create(t, t.TempDir())
	host, _ := os.Hostname()
	expect := func(want State) {
		t.Helper()
		if s, err := ReadStatus(d.Path); err != nil || s.State != want {
			t.Errorf("got %q, %v, want %q", s.State, err, want)
		}
	}
	expect(NotStarted)
	if err := d.WriteStatus(Status{State: Running, Host: host, Updated: time.Now()}); err != nil {
		t.Fatal(err)
	}
	expect(Running)
	if _, err := Open(d.Path); !errors.Is(err, ErrLocked) {
		t.Errorf("a second coordinator got %v", err)
	}
	_ = d.Close()
	expect(Interrupted)
}

func TestACoordinatorBeyondTheLocksReachIsNoticed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := create(t, t.TempDir())
		_ = d.Close()
		go func() {
			for range 2 {
				_ = d.WriteStatus(Status{State: Running, Host: "another node", Updated: time.Now()})
				time.Sleep(StatusEvery)
			}
		}()
		synctest.Wait()
		if _, err := Open(d.Path); !errors.Is(err, ErrLocked) || !strings.Contains(err.Error(), "another node") {
			t.Errorf("while it lives: %v", err)
		}
		if again, err := Open(d.Path); err != nil || again.Close() != nil {
			t.Errorf("once it has died: %v", err)
		}
	})
}

func TestAManifestThatCannotBeUsedIsNamed(t *testing.T) {
	path := t.TempDir()
	for text, want := range map[string]string{`{"version":2,"command":1}`: "run.json has version 2", `{"vers`: "run.json is damaged"} {
		if err := os.WriteFile(filepath.Join(path, ManifestFile), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
