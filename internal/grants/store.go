package grants

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

const (
	// header opens a project's file. Each further line is a word and a quoted
	// string, which unlike JSON can hold any path.
	header        = "runok grants "
	formatVersion = 1
	// maxGrants bounds what every hook call reads.
	maxGrants = 500
)

// ErrDamaged is why a store that can't be understood grants nothing.
var ErrDamaged = errors.New("is damaged")

// Store holds one project's grants, which all its worktrees share.
type Store struct{ project, file string }

// StoreOf returns the store of the project at root, which may be "".
func StoreOf(root string) Store {
	if root == "" {
		return Store{}
	}
	project := places.Key(root)
	return Store{project, places.Grants.For(project)}
}

// Load is [Store.Load] for the project at root. It costs a user with no grants one system call.
func Load(root string) (List, error) {
	if !fspath.Exists(places.Grants.Dir()) {
		return nil, nil
	}
	return StoreOf(root).Load()
}

// Load returns the grants. With an error there are none.
func (s Store) Load() (List, error) {
	list, err := s.read()
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("no grant is in force here, as %s %w; `runok grant --revoke --all` clears it", s.file, err)
	}
	return list, nil
}

func (s Store) read() (list List, err error) {
	info, err := os.Stat(s.file)
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", errors.Unwrap(err))
	}
	if !info.Mode().IsRegular() || info.Size() > maxGrants*(16<<10) {
		return nil, ErrDamaged
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); info.Mode()&0o022 != 0 || ok && int(owner.Uid) != os.Geteuid() {
		return nil, errors.New("can be changed by another user")
	}
	data, err := os.ReadFile(s.file)
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", errors.Unwrap(err))
	}
	lines := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(data), "\r\n", "\n")), "\n")
	version, _ := strconv.Atoi(strings.TrimPrefix(lines[0], header))
	if version > formatVersion {
		return nil, errors.New("was written by a newer runok")
	}
	if version != formatVersion || len(lines) < 2 || lines[1] != s.projectLine() {
		return nil, ErrDamaged
	}
	for i, line := range lines[2:] {
		kind, quoted, _ := strings.Cut(strings.TrimSpace(line), " ")
		target, err := strconv.Unquote(quoted)
		g := Grant{Kind: Kind(kind), Target: target}
		if err != nil || !g.wellFormed() {
			return nil, fmt.Errorf("%w in line %d", ErrDamaged, i+3)
		}
		list = append(list, g)
	}
	return list, nil
}

func (g Grant) wellFormed() bool {
	if g.IsPath() {
		clean := filepath.Clean(g.Target) == strings.TrimSuffix(g.Target, "/") && !strings.ContainsRune(g.Target, 0)
		return clean && (g.Kind == Read || g.Kind == Write || g.Kind == Connect)
	}
	parsed, err := Parse(g.Kind, g.Target, Place{})
	return err == nil && parsed[0] == g
}

func (s Store) projectLine() string { return "project " + strconv.Quote(s.project) }

// Add stores grants, and returns those that are new.
func (s Store) Add(list List) (added List, err error) {
	err = s.change(func(have List) List {
		for _, g := range list {
			if !slices.ContainsFunc(have, g.Is) {
				have, added = append(have, g), append(added, g)
			}
		}
		return have
	})
	return added, err
}

// Revoke removes grants, and returns those that were there.
func (s Store) Revoke(list List) (removed List, err error) {
	err = s.change(func(have List) List {
		return slices.DeleteFunc(have, func(g Grant) bool {
			named := slices.ContainsFunc(list, g.Is)
			if named {
				removed = append(removed, g)
			}
			return named
		})
	})
	return removed, err
}

// Clear removes every grant, also from a damaged store, and returns what was in force.
func (s Store) Clear() (List, error) {
	removed, _ := s.Load() // a damaged one had none in force
	return removed, os.RemoveAll(s.file)
}

func (s Store) change(edit func(List) List) error {
	switch {
	case s.project == "":
		return errors.New("a grant belongs to a project, and this folder is in none; run it in the project's folder")
	case s.file == "":
		return places.ErrNoHome
	}
	dir := filepath.Dir(s.file)
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("cannot write the grants: %w", err)
	}
	unlock, err := fileedit.Lock(filepath.Join(dir, "lock"))
	if err != nil {
		return fmt.Errorf("cannot write the grants: %w", err)
	}
	defer unlock()
	list, err := s.Load()
	if err != nil {
		return err
	}
	if list = edit(list); len(list) == 0 {
		return os.RemoveAll(s.file)
	}
	if len(list) > maxGrants {
		return fmt.Errorf("a project can have %d grants; revoke some, or grant the folder that holds several", maxGrants)
	}
	text := fmt.Appendf(nil, "%s%d\n%s\n", header, formatVersion, s.projectLine())
	for _, g := range list {
		text = fmt.Appendf(text, "%s %q\n", g.Kind, g.Target)
	}
	return fileedit.Write(s.file, text, 0o600)
}
