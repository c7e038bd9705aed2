package gate_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/runok/runok/internal/bash"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/mask"
	"github.com/runok/runok/schema"
)

func TestWhatAnOldBashMisreadsAsks(t *testing.T) {
	w := newWorld(t, map[string]string{"bash": "#!/bin/sh\necho 'GNU bash, version 3.2.57'\n"})
	standIn := filepath.Join(w.home, "bash")
	if err := os.Chmod(standIn, 0o755); err != nil {
		t.Fatal(err)
	}
	g := w.load("")
	decide := func(line string) gate.Decision { return g.Line(gate.Input{Line: line, Dir: w.project}) }
	const misread, rewritten = "ls |& head", "echo \"$(cat <<'EOF'\n1) `id`\nEOF\n)\""
	if d := decide(misread); d.Action() != schema.Allow {
		t.Fatalf("with a new bash: %s", d.Reason())
	}
	defer func(here bash.System) { bash.Here = here }(bash.Here)
	bash.Here = bash.System{Places: []string{standIn}, MayBeOld: true}
	if d := decide(misread); d.Action() != schema.Ask || !strings.Contains(d.Reason(), "newer bash") {
		t.Errorf("got %s: %s", d.Action(), d.Reason())
	}
	if d := decide(rewritten); d.Action() != schema.Allow {
		t.Errorf("a literal heredoc: %s", d.Reason())
	}
}

func TestAMarkerIsNotWrittenBack(t *testing.T) {
	w := newWorld(t, nil)
	shown := mask.Of([]string{"A_TOKEN=tiger"}).Text("A_TOKEN=tiger")
	for _, in := range []gate.Input{
		{Line: "echo '" + shown + "' >settings"},
		{Words: []string{"sed", "-i", "1c" + shown, "settings"}},
		{Line: "apply_patch <<'EOF'\n+" + shown + "\nEOF", Edits: []string{w.project + "/settings"}},
	} {
		in.Dir = w.project
		if d := w.load("").Line(in); d.Action() != schema.Deny || !strings.Contains(d.Reason(), "in place of a secret") {
			t.Errorf("%s: got %s: %s", in.Text(), d.Action(), d.Reason())
		}
	}
}
