package presets

import (
	"errors"
	"fmt"
	"os"
	"path"
	"runtime"
	"slices"
	"strings"

	"github.com/runok/runok/schema"
)

// An entry is one path of a list, with references and variables replaced.
type entry struct {
	schema.Text // as written
	// name is clean, and absolute or relative to the project root.
	name string
	// optional says that it may be missing.
	optional bool
	// create says that it is to be made when missing.
	create bool
}

// entries expands a list. quote is applied to text that the config's author
// did not write: the home folder and the values of variables.
func (r *Resolver) entries(list []schema.Text, quote func(string) string) ([]entry, error) {
	var entries []entry
	for _, item := range list {
		items := []schema.Text{item}
		name, referenced := reference(item.Value, "path")
		if referenced {
			var defined bool
			if items, defined = r.defs.Paths[name]; !defined {
				return nil, mistake(item, item.Value+" is not defined", "add it to definitions.paths")
			}
		}
		entries = slices.Grow(entries, len(items))
		for _, item := range items {
			text, err := expandVariables(item.Value, quote)
			if errors.Is(err, errUnset) {
				continue
			}
			if err != nil {
				return nil, mistake(item, fmt.Sprintf("%q: %v", item.Value, err), "write ${NAME} or ${NAME:-fallback}")
			}
			if text == "" || strings.ContainsRune(text, 0) {
				return nil, mistake(item, fmt.Sprintf("%q is not a path", item.Value), `write "." for the project root`)
			}
			create := strings.HasSuffix(text, "/")
			if text == "~" || strings.HasPrefix(text, "~/") {
				if !path.IsAbs(r.at.Home) {
					return nil, mistake(item, fmt.Sprintf("%q needs the home folder, which is not known", item.Value), "set HOME")
				}
				text = quote(path.Clean(r.at.Home)) + text[1:]
			}
			optional := referenced || strings.Contains(item.Value, "${")
			entries = append(entries, entry{item, path.Clean(text), optional, create})
		}
	}
	return entries, nil
}

// reference returns the NAME of "<kind:NAME>".
func reference(text, kind string) (name string, ok bool) {
	if name, ok = strings.CutPrefix(text, "<"+kind+":"); ok {
		return strings.CutSuffix(name, ">")
	}
	return "", false
}

// osCacheDir is a variable that always has a value: where this system keeps caches.
const osCacheDir = "OS_CACHE_DIR"

var errUnset = errors.New("a variable is unset")

// expandVariables replaces ${NAME} and ${NAME:-fallback}.
func expandVariables(text string, quote func(string) string) (string, error) {
	before, rest, found := strings.Cut(text, "${")
	if !found {
		return text, nil
	}
	end := closingBrace(rest)
	if end < 0 {
		return "", errors.New(`"${" is never closed`)
	}
	name, fallback, hasFallback := strings.Cut(rest[:end], ":-")
	if name == "" || strings.ContainsFunc(name, notInName) {
		return "", fmt.Errorf("%q is not the name of a variable", name)
	}
	after, err := expandVariables(rest[end+1:], quote)
	if err != nil {
		return "", err
	}
	if name == osCacheDir {
		fallback, hasFallback = "${XDG_CACHE_HOME:-~/.cache}", true
		if runtime.GOOS == "darwin" {
			fallback = "~/Library/Caches"
		}
	}
	value := quote(os.Getenv(name))
	if value == "" {
		if !hasFallback {
			return "", errUnset
		}
		if value, err = expandVariables(fallback, quote); err != nil {
			return "", err
		}
	}
	if before+value+after == "" {
		return "", errUnset
	}
	return before + value + after, nil
}

func notInName(c rune) bool {
	return c != '_' && (c < '0' || c > '9') && (c < 'A' || c > 'Z') && (c < 'a' || c > 'z')
}

// closingBrace finds the "}" that ends a group whose "{" came before text.
func closingBrace(text string) int {
	depth := 1
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

// leavesRoot reports whether a clean relative path starts with "..".
func leavesRoot(name string) bool {
	return name == ".." || strings.HasPrefix(name, "../")
}

func verbatim(text string) string { return text }

func mistake(at schema.Text, cause, fix string) error {
	return &schema.Error{Pos: at.Pos, Cause: cause, Fix: fix}
}
