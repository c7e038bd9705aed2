package config

import (
	"errors"
	"strings"
	"unicode"
)

const githubPrefix = "github:"

// reference is an entry of extends that names a git repository.
type reference struct {
	// text is the entry as written, which is the key of the cache.
	text string
	url  string
	// stem is the file's path in the repository, less its extension.
	stem string
	// revision is a tag, a branch or a commit; empty for the default branch.
	revision string
}

func isRemote(text string) bool {
	for _, prefix := range []string{githubPrefix, "https://", "http://", "ssh://", "git://", "file://", "git@"} {
		if strings.HasPrefix(text, prefix) {
			return true
		}
	}
	return false
}

// parseReference reads a text for which isRemote holds. No part that it accepts
// can pass for an option or a refspec of git's.
func parseReference(text string) (reference, error) {
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }) {
		return reference{}, errors.New("it holds a blank or a control character")
	}
	ref := reference{text: text, stem: mainStem}
	var pinned bool
	if rest, ok := strings.CutPrefix(text, githubPrefix); ok {
		rest, ref.revision, pinned = strings.Cut(rest, "@")
		parts := strings.Split(rest, "/")
		if len(parts) < 2 || !isPlainName(parts[0]) || !isPlainName(parts[1]) {
			return ref, errors.New("write github:OWNER/REPO[/PATH][@REF]")
		}
		for _, part := range parts {
			if part == "" || part == "." || part == ".." {
				return ref, errors.New(`its path has an empty, "." or ".." part`)
			}
		}
		ref.url = "https://github.com/" + parts[0] + "/" + strings.TrimSuffix(parts[1], ".git") + ".git"
		if len(parts) > 2 {
			ref.stem = strings.Join(parts[2:], "/")
		}
	} else {
		authority, path := splitURL(text)
		if host := authority[strings.LastIndexByte(authority, '@')+1:]; len(path) < 2 || strings.HasPrefix(authority, "-") || strings.HasPrefix(host, "-") {
			return ref, errors.New("write a git URL such as https://example.com/team/rules.git[@REF]")
		}
		at := strings.LastIndexByte(path, '@')
		if i := strings.Index(path, ".git@"); i >= 0 {
			at = i + len(".git")
		}
		if ref.url, pinned = text, at >= 0; pinned {
			ref.url, ref.revision = text[:len(text)-len(path)+at], path[at+1:]
		}
	}
	if pinned && !isRevision(ref.revision) {
		return ref, errors.New("what follows the @ must be a tag, a branch or a full commit hash")
	}
	return ref, nil
}

// splitURL returns "user@host" and what follows, with its "/" or ":".
func splitURL(url string) (authority, path string) {
	separator := ":"
	if _, rest, ok := strings.Cut(url, "://"); ok && !strings.HasPrefix(url, "git@") {
		url, separator = rest, "/"
	}
	authority, _, _ = strings.Cut(url, separator)
	return authority, url[len(authority):]
}

func isPlainName(name string) bool {
	return strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789-_.") == ""
}

func isRevision(name string) bool {
	return name != "" && !strings.ContainsAny(name[:1], "-+./") && !strings.ContainsAny(name, `:?*[\^~`) &&
		!strings.Contains(name, "..") && !strings.Contains(name, "@{")
}

// isCommit reports whether the reference can never change.
func (r reference) isCommit() bool {
	return len(r.revision) == 40 && strings.Trim(r.revision, "0123456789abcdefABCDEF") == ""
}

// String returns the reference without a password or token that its URL holds.
func (r reference) String() string { return redact(r.text) }

func redact(url string) string {
	authority, _ := splitURL(url)
	if at := strings.LastIndexByte(authority, '@'); at >= 0 && strings.HasPrefix(url, "http") {
		return strings.Replace(url, authority[:at+1], "***@", 1)
	}
	return url
}
