package sandbox

import (
	"cmp"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/keeper"
)

const (
	sharedTemp   = "/tmp"
	sharedMemory = "/dev/shm"

	// A private folder shows the real one's entries. Each mount costs start-up
	// time, so entries that the command has no known use for become links, and
	// a folder with more than mostEntries is left as it is.
	mostEntries = 1000
)

// temp is where a command's temporary files go.
type temp struct {
	// dir is the new TMPDIR, or "" to leave it.
	dir string
	// private are shared folders to replace, and made is a folder to create.
	private []keeper.PrivateDir
	made    string
	// shared is a folder in which the command may have entries of its own.
	shared string
}

// writable lists the folders that t adds to the write roots.
func (t temp) writable() []string {
	var dirs []string
	for _, d := range t.private {
		dirs = append(dirs, d.Path)
	}
	if t.made != "" {
		dirs = append(dirs, t.made)
	}
	return dirs
}

// temp gives the command a private temp folder, unless the policy lets it use
// the real one. readable is nil if everything is.
func (j *job) temp(l *layout, readable []string, namespaces bool) (temp, error) {
	usable := func(dir string) bool {
		real, err := filepath.EvalSymlinks(dir)
		return err == nil && fspath.Dirs(l.roots).Hold(real) && !l.unwritable.At(real).Matched() && (readable == nil || fspath.Dirs(readable).Hold(real))
	}
	var t temp
	if namespaces {
		for _, dir := range existing([]string{sharedTemp, sharedMemory}, false) {
			if private, ok := j.privateDir(dir, l, readable); ok && !usable(dir) {
				t.private = append(t.private, private)
			}
		}
	} else if dirs := existing([]string{sharedMemory}, false); len(dirs) > 0 {
		t.shared = dirs[0]
	}

	wanted := cmp.Or(getenv(j.command.Env, "TMPDIR"), sharedTemp)
	switch {
	case usable(wanted):
		t.dir = getenv(j.command.Env, "TMPDIR")
	case usable(sharedTemp):
		t.dir = sharedTemp
	case len(t.private) > 0:
		t.dir = t.private[0].Path
	case namespaces:
		// Only a mount goes away by itself, and this falls back to the other mode.
		return temp{}, &setupError{keeper.NoNamespaces, "mounting a private temp folder", errors.New("neither /tmp nor /dev/shm can take it")}
	default:
		for _, base := range existing([]string{wanted, sharedTemp, "/var/tmp", sharedMemory}, false) {
			if unix.Access(base, unix.W_OK|unix.X_OK) == nil && !l.unwritable.At(base).Matched() {
				t.made = filepath.Join(base, "runok-"+strconv.FormatUint(rand.Uint64(), 36))
				t.dir = t.made
				break
			}
		}
	}
	return t, nil
}

// privateDir plans a replacement for dir, if one would hide nothing and seem to
// allow nothing that the policy forbids.
func (j *job) privateDir(dir string, l *layout, readable []string) (keeper.PrivateDir, bool) {
	private := keeper.PrivateDir{Path: dir}
	inDir := func(path string) bool { return fspath.Dir(dir).Holds(path) }
	used := slices.Concat([]string{j.dir, j.program}, l.roots, readable)
	switch {
	case fspath.Dirs(l.roots).Hold(dir), l.unwritable.At(dir).Matched(), j.dir == dir, getenv(j.command.Env, "HOME") == dir:
		return private, false
	case readable != nil:
		// The right to read the private folder would extend to all it shows.
		return private, !slices.ContainsFunc(used, inDir)
	}
	names, ok := fewEntries(dir)
	if !ok {
		return private, false
	}
	mentions := mentionsOf(dir+"/", slices.Concat(used, j.command.Args, j.command.Env))
	for _, name := range names {
		if slices.ContainsFunc(mentions, func(text string) bool { return strings.HasPrefix(text, name) }) {
			private.Bound = append(private.Bound, name)
		} else {
			private.Linked = append(private.Linked, name)
		}
	}
	return private, true
}

// fewEntries lists dir, and is false if it can't or finds more than mostEntries.
func fewEntries(dir string) ([]string, bool) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, false
	}
	defer folder.Close()
	names, err := folder.Readdirnames(mostEntries + 1)
	return names, (err == nil || err == io.EOF) && len(names) <= mostEntries
}

// mentionsOf returns the text after each of the first few hundred occurrences
// of prefix.
func mentionsOf(prefix string, texts []string) (mentions []string) {
	for _, text := range texts {
		for len(mentions) < 500 {
			_, rest, found := strings.Cut(text, prefix)
			if !found {
				break
			}
			mentions, text = append(mentions, rest), rest
		}
	}
	return mentions
}
