//go:build !unix

package external

import "os/exec"

func isolate(*exec.Cmd) {}

func kill(command *exec.Cmd) {
	_ = command.Process.Kill() // it may have ended already
}
