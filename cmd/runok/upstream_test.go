package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// TestUpstreamPresets runs the inline tests of fohte/runok's official presets.
func TestUpstreamPresets(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "cases/presets"), "*.yml"))
	if len(files) == 0 {
		t.Fatal("found no presets")
	}
	passes := regexp.MustCompile(`(?m)^PASS: .*\n`)
	for _, file := range files {
		cmd := exec.Command("runok", "test", "-c", file)
		cmd.Dir, cmd.Env = t.TempDir(), []string{"HOME=" + t.TempDir(), "PATH=" + os.Getenv("PATH")}
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", filepath.Base(file), err, passes.ReplaceAll(output, nil))
		}
	}
}
