//go:build !unix

package process

import "syscall"

// Without /bin/sh no Group can be made. These only let the rest of the program build.

func inGroup(int) *syscall.SysProcAttr { return nil }

func signalGroup(int, syscall.Signal) {}
