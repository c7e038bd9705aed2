package schema

import (
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/hosts"
)

// Each check returns how to mend an entry of a preset's list, or "" if it is fine.

const longestPath = 4096

func checkVariables(path string) string {
	const fix = "write a variable as ${NAME} or ${NAME:-fallback}"
	if len(path) > longestPath {
		return "no path is longer than 4096 bytes"
	}
	for {
		_, rest, found := strings.Cut(path, "${")
		if !found {
			return ""
		}
		path = strings.TrimLeftFunc(rest, isNameChar)
		if len(path) == len(rest) || !strings.HasPrefix(path, "}") && !strings.HasPrefix(path, ":-") {
			return fix
		}
		if path[0] == ':' && !closes(path) {
			return fix
		}
	}
}

// closes reports whether text holds the "}" for a brace opened before it.
func closes(text string) bool {
	depth := 1
	for _, c := range []byte(text) {
		switch c {
		case '{':
			depth++
		case '}':
			if depth--; depth == 0 {
				return true
			}
		}
	}
	return false
}

func isNameChar(r rune) bool {
	return r == '_' || r >= '0' && r <= '9' || r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z'
}

func checkGlob(path string) string {
	if !doublestar.ValidatePattern(path) {
		return `close each [ and {, or escape it with \`
	}
	return checkVariables(path)
}

func checkEnvName(name string) string {
	if strings.ContainsAny(name, "=$ \t\n") || !doublestar.ValidatePattern(name) {
		return "write a name or a glob, such as GOFLAGS or *_TOKEN"
	}
	return ""
}

func checkHost(entry string) string {
	if strings.Contains(entry, "://") {
		return "write the host alone, without a scheme or a path"
	}
	if _, err := hosts.Parse(entry); err != nil {
		return hosts.Forms
	}
	return ""
}
