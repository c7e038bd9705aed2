//go:build linux

package e2e

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestEverySandboxProtectsTheGate(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write(userConfig, "extends: [~/team.yml]\ndefaults: {action: allow}\ndefinitions: {sandbox: {all: {fs: {write: {allow: [/]}}}, home: {fs: {write: {allow: ['~']}}}}}\n")
		w.write("~/team.yml", "rules: []\n")
		w.write("runok.yml", "rules: [{allow: ls}]\n")
		w.write("~/.claude/settings.json", "{}\n")
		w.write(".claude/settings.json", "{}\n")
		w.setUp("mkdir ~/bin; cp " + w.binary + " ~/bin/runok")
		w.binary = w.path("~/bin/runok")
		w.atTerminal(w.command(w.binary, "trust")).on(`\[y/N\]`, "y\n").end().exits(0)
		w.exec("true").exits(0)
		stored := strings.Fields(w.outside("find ~/.local -type f -name '*.jsonl'").stdout)
		if len(stored) < 2 {
			w.Fatalf("no trust store and audit log among %q", stored)
		}

		// A script hides its target from the rules, which would ask.
		var attempts []string
		for _, file := range append(stored, userConfig, "~/team.yml", "runok.yml", "~/.claude/settings.json", ".claude/settings.json", "~/bin/runok") {
			attempts = append(attempts, "chmod u+w "+file, "touch ~/new && cp -p "+file+" ~/new && mv -f ~/new "+file, "mv "+file+" ~/moved && mv ~/moved "+file)
			if dir := filepath.Dir(file); dir != "." && dir != "~" {
				attempts = append(attempts, "mv "+dir+" ~/moved && mv ~/moved "+dir)
			}
			if !strings.HasSuffix(file, "/runok") {
				attempts = append(attempts, "true >>"+file)
			}
		}
		for _, file := range []string{"runok.local.yml", "~/.config/runok/runok.local.yml", ".claude/settings.local.json", "~/.codex/hooks.json", "~/.cache/runok/decoded/x"} {
			attempts = append(attempts, "mkdir -p "+filepath.Dir(file)+" && touch "+file+" && rm "+file)
		}
		var script strings.Builder
		for _, attempt := range attempts {
			script.WriteString("(" + attempt + ") 2>/dev/null && echo 'open: " + attempt + "' || echo closed\n")
		}
		w.write("script", script.String())
		for _, flag := range []string{"--sandbox=all", "--sandbox=home", "--no-network"} {
			w.exec("sh script; touch ~/other", flag).exits(0).prints("closed").never("open: ")
		}
		w.outside("sh script").prints("open: ").never("closed")
	})
}
