//go:build unix

package process

import "syscall"

// inGroup puts a new process in the group of a leader, or with 0 makes it one.
func inGroup(leader int) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pgid: leader}
}

func signalGroup(leader int, signal syscall.Signal) {
	_ = syscall.Kill(-leader, signal) // It fails only if nobody is left.
}
