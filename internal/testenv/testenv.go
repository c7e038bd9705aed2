// Package testenv tells tests what the machine offers, and skips them aloud
// when it lacks something.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Tests change their directory and environment, so both are read at start-up.
var (
	startDir, _ = os.Getwd()
	startEnv    = os.Environ()
)

// RepoRoot returns the folder that holds go.mod.
func RepoRoot(t testing.TB) string {
	t.Helper()
	for dir := startDir; ; dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatalf("no go.mod in or above %q", startDir)
		}
	}
}

// Shared returns the path of rel in the optional test data, which lives in
// ../shared beside the repository. It skips the test when that is absent.
func Shared(t testing.TB, rel string) string {
	t.Helper()
	path := filepath.Join(RepoRoot(t), "..", "shared", rel)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("SKIPPED: optional test data is absent: %v", err)
	}
	return path
}

// Need returns the path of a program, or calls [Missing].
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		Missing(t, program+" is not installed")
	}
	return path
}

// Missing skips a test that this machine can't run. With RUNOK_TEST_REQUIRE=1
// it fails the test instead, so that CI can't pass by skipping.
func Missing(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("RUNOK_TEST_REQUIRE") == "1" {
		t.Fatalf("%s, and RUNOK_TEST_REQUIRE=1 forbids skipping", why)
	}
	t.Skipf("SKIPPED: %s", why)
}
