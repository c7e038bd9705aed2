// Package places knows where things are: the home folder, runok's own folders,
// the agents' settings, and the parts of a project's git repository.
package places

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"os"
	"os/user"
	"path/filepath"
)

// ErrNoHome says that runok has nowhere to keep its files.
var ErrNoHome = errors.New("there is no home folder; set HOME")

// Home returns the user's home folder, or "". Where HOME is unset, empty or
// relative, it is the account's, which is also what a shell takes "~" for.
func Home() string {
	home := os.Getenv("HOME")
	if !filepath.IsAbs(home) {
		return AccountHome()
	}
	return filepath.Clean(home)
}

// AccountHome returns the home folder that the system has on record, or "".
func AccountHome() string {
	if account, err := user.Current(); err == nil && filepath.IsAbs(account.HomeDir) {
		return filepath.Clean(account.HomeDir)
	}
	return ""
}

// envDir returns the folder that a variable names, else its usual place, else
// "". A relative value would let the working directory supply the user's files.
func envDir(variable, home, usual string) string {
	if dir := os.Getenv(variable); filepath.IsAbs(dir) {
		return filepath.Clean(dir)
	}
	return join(home, usual)
}

// join keeps "" for a folder that is not known.
func join(dir, name string) string {
	if !filepath.IsAbs(dir) {
		return ""
	}
	return filepath.Join(dir, name)
}

// A Store is one of runok's folders.
type Store struct{ variable, usual, name string }

func config() Store           { return Store{"XDG_CONFIG_HOME", ".config", ""} }
func data(name string) Store  { return Store{"XDG_DATA_HOME", ".local/share", name} }
func state(name string) Store { return Store{"XDG_STATE_HOME", ".local/state", name} }
func cache(name string) Store { return Store{"XDG_CACHE_HOME", ".cache", name} }

// The stores. All but Config lie in one of [OwnDirs].
var (
	// Config holds the user's config.
	Config = config()

	// Audit is the audit log's usual folder.
	Audit = data("")
	// Trust holds the approved versions of projects' configs.
	Trust = data("trust")
	// Binary holds a copy of runok for hooks, where the installed one has no lasting path.
	Binary = data("bin")
	// Grants holds what the user opened for each project.
	Grants = data("grants")

	// Approvals holds questions to a person, and the answers.
	Approvals = state("approvals")
	// Installed holds what init added to each client's settings.
	Installed = state("installed")
	// MovedConfig is a link to where XDG_CONFIG_HOME has put Config.
	MovedConfig = state("config")
	// Away holds until when nobody is there to ask.
	Away = state("away")
	// Undo holds what commands changed.
	Undo = state("undo")
	// Projects holds what the sandboxes of one project share.
	Projects = state("projects")

	// Decoded holds parsed config files.
	Decoded = cache("decoded")
	// Presets holds clones of remote configs.
	Presets = cache("presets")
	// GitHooks holds what git runs in place of a repository's hooks.
	GitHooks = cache("git-hooks")
	// Registries holds what package managers said of their registries.
	Registries = cache("registries")
)

// Dir returns the store's folder, which need not exist, or "" if there is no home.
func (s Store) Dir() string { return s.In(Home()) }

// In is [Store.Dir] for a given home folder.
func (s Store) In(home string) string {
	return join(envDir(s.variable, home, s.usual), "runok/"+s.name)
}

// Usual is [Store.In] as if no XDG variable were set.
func (s Store) Usual(home string) string { return join(home, s.usual+"/runok/"+s.name) }

// For returns the name that a project has in the store, or "" if there is no
// home. project is a root, or its [Key] where all worktrees share the entry.
func (s Store) For(project string) string {
	sum := sha256.Sum256([]byte(project))
	return join(s.Dir(), hex.EncodeToString(sum[:16]))
}

// Make creates the folder that [Store.For] names, for the user alone.
func (s Store) Make(project string) (string, error) {
	dir := s.For(project)
	if dir == "" {
		return "", ErrNoHome
	}
	return dir, os.MkdirAll(dir, 0o700)
}

// OwnDirs returns the folders that hold runok's stores. Their usual places are
// among them, as another of the user's shells may lack this one's XDG variables.
func OwnDirs(home string) (dirs []string) {
	for _, top := range [...]Store{data(""), state(""), cache("")} {
		dir, usual := top.In(home), top.Usual(home)
		if dir != "" {
			dirs = append(dirs, dir)
		}
		if usual != "" && usual != dir {
			dirs = append(dirs, usual)
		}
	}
	return dirs
}
