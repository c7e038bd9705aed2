package hook

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// OwnPath returns the path by which runok was called. A link is kept, since a
// package manager moves its target with each upgrade.
func OwnPath() (string, error) {
	if filepath.IsAbs(os.Args[0]) {
		return filepath.Clean(os.Args[0]), nil
	}
	executable, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("can't find runok's own path: %w", err)
	}
	if found, err := exec.LookPath(os.Args[0]); err == nil && filepath.IsAbs(found) && fspath.SameFile(found, executable) {
		return found, nil
	}
	return executable, nil
}

// NamedConfig returns the value of -c as it reads from any folder.
func NamedConfig(file string) (string, error) {
	if file == "" || strings.HasPrefix(file, "builtin:") {
		return file, nil
	}
	return filepath.Abs(file)
}
