package sandbox

import (
	"os"
	"path/filepath"
	"slices"
)

// devices are writable in every sandbox.
var devices = []string{"/dev/null", "/dev/zero", "/dev/full", "/dev/tty", "/dev/ptmx", "/dev/pts"}

// acceleratorDevices are the GPUs, which are writable too. Each row's first entry
// exists if any of the others does. None of them shows or changes the screen.
var acceleratorDevices = [][]string{
	{"/dev/nvidiactl", "/dev/nvidiactl", "/dev/nvidia[0-9]*", "/dev/nvidia-uvm", "/dev/nvidia-uvm-tools"},
	{"/dev/dri", "/dev/dri/renderD*"},
	{"/dev/kfd", "/dev/kfd"},
	{"/dev/accel", "/dev/accel/accel*"},
	{"/dev/dxg", "/dev/dxg"},
}

func accelerators() (found []string) {
	for _, row := range acceleratorDevices {
		if _, err := os.Lstat(row[0]); err != nil {
			continue
		}
		for _, pattern := range row[1:] {
			matches, _ := filepath.Glob(pattern)
			found = append(found, matches...)
		}
	}
	return found
}

// readBaseline is readable beside [Files.Roots]: what programs need in order to
// start, and none of the places where a system keeps secrets.
var readBaseline = []string{
	"/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/nix/store", "/snap",
	"/proc", "/sys/devices/system/cpu", "/sys/fs/cgroup", "/sys/kernel/mm", "/dev/random", "/dev/urandom",
	"/etc/ld.so.*", "/etc/ld-musl-*", "/etc/alternatives", "/etc/os-release", "/etc/localtime", "/etc/timezone",
	"/etc/passwd", "/etc/group", "/etc/nsswitch.conf", "/etc/hosts", "/etc/host.conf", "/etc/resolv.conf", "/etc/gai.conf",
	"/etc/services", "/etc/protocols", "/etc/mime.types", "/etc/locale.alias", "/etc/terminfo", "/etc/inputrc",
	"/etc/ssl/certs", "/etc/ssl/cert.pem", "/etc/ssl/openssl.cnf", "/etc/ca-certificates", "/etc/crypto-policies",
	"/etc/pki/ca-trust", "/etc/pki/tls/certs", "/etc/pki/tls/openssl.cnf",
	"/etc/gitconfig", "/etc/bash.bashrc", "/etc/profile", "/etc/profile.d", "/etc/python3*", "/etc/perl", "/etc/java*",
}

// readable lists what the command may read, or is nil if that is everything.
func (j *job) readable() []string {
	read := j.policy.Read
	if !read.Limited {
		return nil
	}
	roots := existing(read.Roots, false)
	if j.options.LiteralRoots {
		roots = slices.DeleteFunc(roots, func(root string) bool { return !slices.Contains(read.Roots, root) })
	}
	if slices.Contains(roots, "/") {
		return nil
	}
	return outermost(slices.Concat(roots, existing(readBaseline, true), existing(devices, false), accelerators(), existing([]string{j.program}, false)))
}
