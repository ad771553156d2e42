package rundir

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// lockWithin outlasts the moment for which `sovsmm status` holds the lock.
const lockWithin = 300 * time.Millisecond

func lock(path string) (*Dir, error) {
	d := &Dir{Path: path, lock: flock.New(filepath.Join(path, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))}
	ctx, cancel := context.WithTimeout(context.Background(), lockWithin)
	defer cancel()
	switch locked, err := d.lock.TryLockContext(ctx, lockWithin/10); {
	case locked || noLocks(err):
		d.lockless = !locked
		return d, nil
	case errors.Is(err, context.DeadlineExceeded):
		return nil, lockedError(path)
	default:
		return nil, fmt.Errorf("locking %s: %w", path, err)
	}
}

// noLocks reports whether an error is from a file system without locks, as Lustre and NFS can be mounted.
func noLocks(err error) bool {
	const kernelNotSupported = syscall.Errno(524) // ENOTSUPP, which Linux is not meant to show to programs
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) || errors.Is(err, kernelNotSupported)
}

// Close releases the lock.
func (d *Dir) Close() error { return d.lock.Unlock() }

func locked(path string) (held, lockless bool) {
	probe := flock.New(filepath.Join(path, lockFile), flock.SetFlag(os.O_RDONLY))
	got, err := probe.TryRLock()
	_ = probe.Unlock() // closing the file releases it in any case
	return err == nil && !got, noLocks(err)
}

// heartbeat finds a coordinator that a lock would not: one on another host, since locks may not reach
// across machines, or any where there are no locks. It is alive if its status file changes, which needs
// no agreement between clocks.
func heartbeat(path string, lockless bool) (host string, running bool) {
	const longDead, watch = time.Hour, 5 * StatusEvery
	file := filepath.Join(path, StatusFile)
	var first, next Status
	if readJSON(file, &first) != nil || !first.State.Active() || time.Since(first.Updated) > longDead {
		return "", false
	}
	if here, _ := os.Hostname(); first.Host == here && (!lockless || ended(first.PID)) {
		return "", false
	}
	for deadline := time.Now().Add(watch); time.Now().Before(deadline); {
		time.Sleep(StatusEvery / 10)
		if readJSON(file, &next) == nil && !next.Updated.Equal(first.Updated) {
			return next.Host, next.State.Active()
		}
	}
	return "", false
}

func ended(pid int) bool {
	process, err := os.FindProcess(pid)
	if err != nil {
		return true
	}
	defer func() { _ = process.Release() }()
	return errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// CheckAlone is called by a coordinator with the status that it last wrote, before it writes the next.
// Where locks do not keep them apart, two can start within one heartbeat, or one while another is
// paused. Each then finds the other's status, and the one that started first gives way.
func (d *Dir) CheckAlone(ours Status) error {
	var found Status
	if readJSON(d.File(StatusFile), &found) == nil && (found.Host != ours.Host || found.PID != ours.PID) && found.Started.After(ours.Started) {
		return fmt.Errorf("%w in %s, on %s, and has taken the run over", ErrLocked, d.Path, found.Host)
	}
	return nil
}
