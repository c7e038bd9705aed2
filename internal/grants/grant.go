// Package grants keeps what the user has opened for a project beyond the
// built-in presets, and knows which grants are safe to propose.
package grants

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hosts"
)

// Kind is what a grant opens.
type Kind string

// The kinds, as the command line spells them.
const (
	Read    Kind = "read"
	Write   Kind = "write"
	Connect Kind = "connect"
	Env     Kind = "env"
)

// Kinds returns every kind.
func Kinds() []Kind { return []Kind{Read, Write, Connect, Env} }

// Grant opens one thing.
type Grant struct {
	Kind Kind
	// Target is an absolute path, an entry of a host list, or a variable's name.
	// A folder to write ends in a slash.
	Target string
	// From is the client's settings file that implies it, or "" for a stored one.
	From string
}

// IsPath reports whether the target is a file, a folder or a socket.
func (g Grant) IsPath() bool { return filepath.IsAbs(g.Target) }

// IsHost reports whether the target is another machine.
func (g Grant) IsHost() bool {
	entry, err := hosts.Parse(g.Target)
	_, local := entry.LocalPort()
	return g.Kind == Connect && err == nil && !local
}

// Is reports whether both open the same thing.
func (g Grant) Is(other Grant) bool {
	return g.Kind == other.Kind && strings.TrimSuffix(g.Target, "/") == strings.TrimSuffix(other.Target, "/")
}

// List is the grants in force.
type List []Grant

// Targets returns those of one kind.
func (l List) Targets(kind Kind) (targets []string) {
	for _, g := range l {
		if g.Kind == kind {
			targets = append(targets, g.Target)
		}
	}
	return targets
}

// Implied reports whether any comes from a client's settings.
func (l List) Implied() bool {
	return slices.ContainsFunc(l, func(g Grant) bool { return g.From != "" })
}

// Reads reports whether a grant opens path for reading.
func (l List) Reads(path string) bool {
	path = fspath.Real(path)
	return slices.ContainsFunc(l, func(g Grant) bool {
		return (g.Kind == Read || g.Kind == Write) && fspath.Dir(filepath.Clean(g.Target)).Holds(path)
	})
}

// Place says what a relative path and "~" mean.
type Place struct{ Dir, Home string }

// Parse reads a target as a person writes it. A path is stored with its links
// resolved, so that nobody can redirect it later. To read through a link takes
// two grants, as the link's own name may be hidden too.
func Parse(kind Kind, target string, at Place) (List, error) {
	switch {
	case !slices.Contains(Kinds(), kind):
		return nil, fmt.Errorf("%q is no kind of grant; write read, write, connect or env", kind)
	case target == "":
		return nil, fmt.Errorf("the target of `grant %s` is empty", kind)
	case kind == Env:
		return List{{Kind: Env, Target: target}}, checkName(target)
	case kind == Connect && strings.Contains(target, "://"):
		return nil, fmt.Errorf("%q is a URL; give only its HOST or HOST:PORT", target)
	case kind == Connect && !strings.ContainsAny(target[:1], "/~."):
		return parseHost(target)
	}
	name, err := at.absolute(target)
	if err != nil {
		return nil, err
	}
	resolved, exists := fspath.Links{}.Resolve(name)
	if !exists && strings.ContainsAny(target, "*?") {
		return nil, fmt.Errorf("%q is a glob; name the file, or the folder that holds the files", target)
	}
	list := List{{Kind: kind, Target: resolved}}
	info, err := os.Stat(resolved)
	if isFolder := err != nil || info.IsDir(); kind == Write && isFolder && resolved != "/" {
		list[0].Target += "/"
	}
	dir, base := filepath.Split(name)
	if link := filepath.Join(fspath.Real(dir), base); kind == Read && link != resolved {
		list = append(list, Grant{Kind: Read, Target: link})
	}
	return list, nil
}

func (at Place) absolute(target string) (string, error) {
	rest, inHome := strings.CutPrefix(target+"/", "~/")
	switch {
	case inHome && at.Home == "":
		return "", fmt.Errorf("%q needs the home folder; set HOME", target)
	case inHome:
		target = at.Home + "/" + rest
	case target[0] == '~':
		return "", fmt.Errorf("can't tell whose home %q is; write the path in full", target)
	case !filepath.IsAbs(target):
		target = at.Dir + "/" + target
	}
	return "/" + strings.Trim(target, "/"), nil
}

func parseHost(target string) (List, error) {
	const forms = "write localhost:5432, db.example.com, db.example.com:443, *.example.com, or a socket's path"
	if port := strings.TrimPrefix(target, ":"); strings.Trim(port, "0123456789") == "" {
		return nil, fmt.Errorf("%q names no host; for a port of this machine, write localhost:%s", target, port)
	}
	entry, err := hosts.Parse(target)
	if err != nil {
		return nil, fmt.Errorf("%w; %s", err, forms)
	}
	if port, local := entry.LocalPort(); local && port == 0 {
		return nil, errors.New("that would open every service on this machine; name the port, as in localhost:5432")
	} else if local {
		return List{{Kind: Connect, Target: fmt.Sprintf("localhost:%d", port)}}, nil
	}
	return List{{Kind: Connect, Target: entry.String()}}, nil
}

func checkName(name string) error {
	if before, _, assigns := strings.Cut(name, "="); assigns {
		return fmt.Errorf("give only the variable's name, %s; a grant stores no value", before)
	}
	const digits, letters = "0123456789", "ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz"
	if strings.Trim(name, letters+digits) != "" || !strings.Contains(letters, name[:1]) {
		return fmt.Errorf("%q is not the name of one variable; write it as in NPM_TOKEN", name)
	}
	return nil
}

// Check says why a new grant can't be made: it is too wide, or names nothing.
func (g Grant) Check(home string) error {
	if !g.IsPath() {
		return nil
	}
	name := filepath.Clean(g.Target)
	info, err := os.Stat(name)
	switch {
	case name == "/" || fspath.Dir(name).Holds(fspath.Real(home)):
		return fmt.Errorf("%s holds all your files; name a folder in it, or run one line with `runok unconfined`", name)
	case fspath.Dir("/proc").Holds(name):
		return fmt.Errorf("%s belongs to a process, and can't be granted", name)
	case err != nil && (!errors.Is(err, os.ErrNotExist) || g.Kind == Read):
		return fmt.Errorf("cannot grant %s: %w", name, errors.Unwrap(err))
	case err == nil && g.Kind == Connect && !info.IsDir() && info.Mode()&os.ModeSocket == 0:
		return fmt.Errorf("%s is not a socket; for a file, use `runok grant read` or `write`", name)
	}
	return nil
}
