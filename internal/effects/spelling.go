package effects

import (
	"strings"
	"unicode"
)

// plainest returns the one spelling of all that may name a file. Many file
// systems ignore case, on Linux too, and macOS shows its data volume and some
// system folders in two places with no link between them.
func plainest(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		// The long s is an s, though it is in lower case already.
		name = strings.ToUpper(name)
	}
	name = strings.ToLower(name)
	for _, alias := range [...]string{"/.nofollow", "/system/volumes/data", "/private"} {
		if rest, found := strings.CutPrefix(name, alias); found && (rest == "" || rest[0] == '/') {
			name = "/" + strings.TrimPrefix(rest, "/")
		}
	}
	return name
}
