//go:build unix

package outside

import (
	"os/exec"
	"syscall"
)

// startTree starts cmd in a process group of its own, and returns the function
// that kills the group.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() {
		// Each fails only if there is nothing left to kill. The second reaches
		// a program that has moved to another group.
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Process.Kill()
	}, nil
}
