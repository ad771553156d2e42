//go:build unix

package external

import (
	"os/exec"
	"syscall"
)

// isolate gives the program a process group, so that a wrapper script ends together with what it started.
func isolate(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func kill(command *exec.Cmd) {
	_ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) // the group may be gone already
}
