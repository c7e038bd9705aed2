package grants

import (
	"bytes"
	"os"
	"path/filepath"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/places"
)

// Claude is the name of the client whose settings imply grants.
const Claude = "claude-code"

// OfClaude returns a write grant for each of the additionalDirectories in the
// user's own Claude Code settings. A project's settings come with its
// repository, so they grant nothing. at.Dir is the project's root.
func OfClaude(at Place) (list List) {
	const key = "additionalDirectories"
	dir := places.ClaudeHome(at.Home)
	if dir == "" || at.Dir == "" {
		return nil
	}
	file := filepath.Join(dir, "settings.json")
	text, _ := settings.ReadFile(file) // the hook reports settings that can't be read
	if !bytes.Contains(text, []byte(key)) {
		return nil
	}
	parsed, _ := settings.ParseJSON(string(bytes.TrimPrefix(text, []byte("\uFEFF"))))
	for _, folder := range parsed.Get("permissions", key).Strings() {
		found, err := Parse(Write, folder, at)
		if err != nil || found[0].Check(at.Home) != nil {
			continue
		}
		// This is read anew for each line, so confined code could redirect a link.
		name, _ := at.absolute(folder)
		if _, err := os.Stat(name); err == nil && !leadsThroughOwnLink(filepath.Clean(name), at.Home) {
			list = append(list, Grant{Kind: Write, Target: found[0].Target, From: file})
		}
	}
	return list
}

// leadsThroughOwnLink reports whether a path holds a link that a sandbox may
// have made. None can write directly in the home folder, nor above it.
func leadsThroughOwnLink(name, home string) bool {
	for ; filepath.Dir(name) != "/" && name != home && filepath.Dir(name) != home; name = filepath.Dir(name) {
		if _, err := os.Readlink(name); err == nil {
			return true
		}
	}
	return false
}
