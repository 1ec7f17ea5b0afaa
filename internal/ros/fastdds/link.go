//go:build cgo && !customdds

package fastdds

// The system's directories are named so that they come before ./fallback, which turns -lfastdds into -lfastrtps.

// #cgo LDFLAGS: -L/usr/local/lib
// #cgo amd64 LDFLAGS: -L/usr/lib/x86_64-linux-gnu
// #cgo arm64 LDFLAGS: -L/usr/lib/aarch64-linux-gnu
// #cgo arm LDFLAGS: -L/usr/lib/arm-linux-gnueabihf
// #cgo LDFLAGS: -L/usr/lib64 -L/usr/lib -L./fallback -lfastdds -lfastcdr
import "C"
