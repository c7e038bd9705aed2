package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A long stream is judged in batches side by side.
func TestCheckKeepsAStreamInOrder(t *testing.T) {
	var config, lines, want strings.Builder
	config.WriteString("rules:\n")
	for i := range 2000 {
		fmt.Fprintf(&config, "  - {deny: tool%d, message: rule %[1]d}\n", i)
		fmt.Fprintf(&lines, "tool%d\n", i)
		fmt.Fprintf(&want, "deny: rule %d\n", i)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "runok.yml"), []byte(config.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command("runok", "check", "-c", "runok.yml")
	cmd.Dir, cmd.Env, cmd.Stdin = dir, []string{"HOME=" + t.TempDir()}, strings.NewReader(lines.String())
	if got, err := cmd.Output(); err != nil || string(got) != want.String() {
		t.Errorf("got %d lines, not those expected; error: %v", strings.Count(string(got), "\n"), err)
	}
}
