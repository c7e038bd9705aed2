package bash

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// standIn returns a bash that reports a version, and notes that it was asked.
func standIn(t *testing.T, version string) string {
	path := filepath.Join(t.TempDir(), "bash")
	script := "#!/bin/sh\n: >\"$0.asked\"; echo 'GNU bash, version " + version + "(1)-release (arm64-apple-darwin23)'\n"
	if err := os.WriteFile(path, []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFit(t *testing.T) {
	const commit = "git commit -m \"$(cat <<'EOF'\n1) it's\nEOF\n)\""
	for version, old := range map[string]bool{"3.2.57": true, "unknown": true, "4.0.0": false, "5.2.37": false} {
		s := System{Places: []string{"/absent/bash", standIn(t, version), "/bin/bash"}, MayBeOld: true}
		if fitted, misread := s.Fit(commit); (fitted != commit) != old || misread != nil {
			t.Errorf("%s gets %q, misread: %v", version, fitted, misread)
		}
		if _, misread := s.Fit("make |& tail"); (misread != nil) != old {
			t.Errorf("%s: misread: %v", version, misread)
		}
	}
}

func TestBashIsAskedOnlyWhenItMatters(t *testing.T) {
	path := standIn(t, "3.2.57")
	System{Places: []string{path}, MayBeOld: true}.Fit("echo $(pwd) | tail")
	System{Places: []string{path}, MayBeOld: systemOf("linux").MayBeOld}.Fit("make |& tail")
	if _, err := os.Stat(path + ".asked"); err == nil {
		t.Error("bash was started")
	}
}

func TestMacPrefersANewerBashAndNeverOneOnPATH(t *testing.T) {
	mac := systemOf("darwin")
	onPath := slices.ContainsFunc(mac.Places, func(place string) bool { return !strings.HasPrefix(place, "/") })
	if !mac.MayBeOld || onPath || slices.Index(mac.Places, "/bin/bash") != len(mac.Places)-1 {
		t.Errorf("got %+v", mac)
	}
}
