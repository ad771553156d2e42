package clustertest

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/sovsmm/sovsmm/internal/cluster/rundir"
	"github.com/sovsmm/sovsmm/internal/testsupport/sleepmodel"
)

// lockError, in the environment, is the number of the error with which flock fails in the process.
const lockError = "SOVSMM_TEST_LOCK_ERROR"

// The filter that fails flock is inherited by the program that this process becomes.
func init() {
	number, err := strconv.Atoi(os.Getenv(lockError))
	if err != nil {
		return
	}
	runtime.LockOSThread()
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS},
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_FLOCK, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(number)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	must(unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
	if _, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program))); errno != 0 {
		panic(errno)
	}
	must(os.Unsetenv(lockError))
	must(syscall.Exec(os.Args[1], os.Args[1:], os.Environ()))
}

func TestAFileSystemWithoutLocks(t *testing.T) {
	t.Parallel()
	clean := cleanRun(t, external(t, "search.evaluations=20"))
	for _, errno := range []syscall.Errno{syscall.ENOLCK, syscall.ENOSYS, 524} {
		t.Run(errno.Error(), func(t *testing.T) {
			t.Parallel()
			r := newRun(t, clean.job).on(newMachine(t, sleepmodel.Paused))
			r.environment, r.wrapper = append(r.environment, fmt.Sprint(lockError, "=", int(errno))), []string{get(os.Executable())}
			first := r.start("--workers=1")
			await(t, "a status", func() bool { return r.status().State != "" && r.status().State != rundir.NotStarted || first.exited() })
			if first.exited() {
				t.Fatal("the run has stopped")
			}
			if r.command("status", r.dir).expect(0, ": running"); t.Failed() {
				return
			}
			r.resume(allowProgram).expect(2, "another coordinator is running")

			// A coordinator that was paused for so long that another took its place gives way when it wakes.
			first.signal(syscall.SIGSTOP)
			r.environment = r.environment[1:]
			r.resume(allowProgram).expect(0)
			first.signal(syscall.SIGCONT)
			first.expect(1, "has taken the run over")
			r.expectSame(clean)
			r.command("status", r.dir).expect(0, ": finished")
		})
	}
}
