package sandbox

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/keeper"
)

// layout is a policy for files, applied to the files as they are.
type layout struct {
	// roots are the write roots that no deny covers.
	roots []string
	// read and write are the deny lists. What can't be read can't be written.
	read, write denies
	// unwritable matches both lists and their links.
	unwritable fspath.State
	fold       bool
}

// layout surveys the denied paths. With supervised, a write deny that holds "**"
// is left to the supervisor, and costs no walk.
func (j *job) layout(deniedPrograms []string, supervised bool) (*layout, error) {
	p := j.policy
	l := &layout{fold: len(p.Write.Deny)+len(p.Read.Deny) > 0 && j.foldsCase()}
	var err error
	onDisk := func(dir string) bool { return !fspath.Dir("/proc").Holds(dir) && !fspath.Dir("/sys").Holds(dir) }
	l.read, err = search{fold: l.fold, descend: onDisk, secrets: true}.find(append(escapeAll(deniedPrograms), p.Read.Deny...))
	if err != nil {
		return nil, err
	}
	l.write, err = search{fold: l.fold, descend: func(dir string) bool {
		return !supervised && onDisk(dir) && touchesAny(dir, j.roots)
	}}.find(p.Write.Deny)
	if err != nil {
		return nil, err
	}
	l.unwritable = fspath.New(l.writePatterns(), l.fold)
	l.roots = slices.DeleteFunc(slices.Clone(j.roots), func(root string) bool { return l.unwritable.At(root).Matched() })
	return l, nil
}

// foldsCase asks only about the project, which is where denies lie in a root.
func (j *job) foldsCase() bool {
	return fspath.Dirs(j.roots).Hold(j.dir) && foldsCase(j.dir)
}

// foldsCase says whether dir ignores letter case, as FAT, casefolded ext4 and
// the host's folders in a virtual machine can. It tries one name in dir, or
// else dir's own.
func foldsCase(dir string) bool {
	probe := dir
	if folder, err := os.Open(dir); err == nil {
		names, _ := folder.Readdirnames(8)
		folder.Close()
		if i := slices.IndexFunc(names, func(name string) bool { return strings.ToUpper(name) != strings.ToLower(name) }); i >= 0 {
			probe = filepath.Join(dir, names[i])
		}
	}
	above, name := filepath.Split(probe)
	upper, err := os.Lstat(above + strings.ToUpper(name))
	if err != nil || strings.ToUpper(name) == strings.ToLower(name) {
		return false
	}
	lower, err := os.Lstat(above + strings.ToLower(name))
	return err == nil && os.SameFile(upper, lower)
}

func (l *layout) writePatterns() []string {
	return slices.Concat(l.write.patterns, l.read.patterns, escapeAll(l.write.links), escapeAll(l.read.links))
}

// anchors are patterns for [keeper.Files.Anchors]. Of a read deny, they keep the
// folders that it spells out, followed by a name that no file can have.
func (l *layout) anchors() []string {
	anchors := slices.Clone(l.write.patterns)
	for _, pattern := range l.read.patterns {
		if fixed := fixedPart(pattern); touchesAny(fixed, l.roots) {
			anchors = append(anchors, fspath.Escape(fixed)+"/\x00")
		}
	}
	return anchors
}

func (l *layout) inRoots(lists ...[]string) []string {
	return slices.DeleteFunc(slices.Concat(lists...), func(path string) bool { return !fspath.Dirs(l.roots).Hold(path) })
}

// frozen lists the denied paths that exist in the write roots.
func (l *layout) frozen() []string {
	return outermost(l.inRoots(l.write.matches, l.write.links, l.read.matches, l.read.links))
}

// describe fills in what the files ask of the system.
func (l *layout) describe(n *needs, sys system) {
	n.outside = !slices.Contains(l.roots, "/")
	n.readDenyInRoot = len(l.inRoots(l.read.matches)) > 0
	frozen := l.frozen()
	if len(frozen) > 0 {
		n.denyInRoot = frozen[0]
	}
	present := fspath.New(escapeAll(frozen), l.fold)
	deep := fspath.New(slices.DeleteFunc(slices.Clone(l.write.patterns), func(pattern string) bool { return !strings.Contains(pattern, "**") }), l.fold)
	for _, root := range l.roots {
		if n.newName == "" {
			n.newName = l.newName(root, present)
		}
		n.deepDeny = n.deepDeny || slices.ContainsFunc(deep.At(root).Rests(), isDeep)
	}
	if sys.namespaces != nil {
		l.findSocket(n, sys.landlock >= abiSockets)
	}
}

// newName returns a denied name in root that could be created, or "".
func (l *layout) newName(root string, present fspath.State) string {
	for _, rest := range l.unwritable.At(root).Rests() {
		if path, literal := fspath.Unescape(rest); !literal || !present.At(root+path).Matched() {
			return filepath.Join(root, rest)
		}
	}
	return ""
}

func isDeep(rest string) bool {
	for ; rest != "/" && rest != "" && rest != "."; rest = filepath.Dir(rest) {
		// One at the end adds nothing: a match covers all below it.
		if filepath.Base(filepath.Dir(rest)) == "**" {
			return true
		}
	}
	return false
}

// findSocket looks for a read-denied socket that Landlock does not hide.
func (l *layout) findSocket(n *needs, landlockCovers bool) {
	for _, path := range l.read.matches {
		inRoot := fspath.Dirs(l.roots).Hold(path)
		if landlockCovers && !inRoot {
			continue
		}
		if info, err := os.Lstat(path); err == nil {
			if n.deniedSocket, n.socketInRoot = socketAt(path, info.Mode().Type(), socketDepth), inRoot; n.deniedSocket != "" {
				return
			}
		}
	}
}

// socketDepth is how far below a denied folder agents and daemons keep sockets.
const socketDepth = 2

// socketAt returns a socket at or below path that this user could connect to.
func socketAt(path string, kind fs.FileMode, depth int) string {
	if kind == fs.ModeSocket && unix.Access(path, unix.W_OK) == nil {
		return path
	}
	if !kind.IsDir() || depth == 0 {
		return ""
	}
	entries, _ := listFolder(path)
	for _, entry := range entries {
		if found := socketAt(path+"/"+entry.Name(), entry.Type(), depth-1); found != "" {
			return found
		}
	}
	return ""
}

// hardLinks warns of denied files that have a second name, which no deny covers.
func (l *layout) hardLinks() (warnings []string) {
	for _, path := range l.frozen() {
		var stat syscall.Stat_t
		if syscall.Lstat(path, &stat) == nil && stat.Mode&syscall.S_IFMT == syscall.S_IFREG && stat.Nlink > 1 {
			warnings = append(warnings, fmt.Sprintf("the denied file %q has other hard links, which the deny does not cover", path))
		}
	}
	return warnings
}

func (l *layout) mounts() keeper.Mounts {
	m := keeper.Mounts{Writable: l.roots, Hidden: l.read.matches}
	for _, path := range l.frozen() {
		if !fspath.Dirs(m.Hidden).Hold(path) {
			m.ReadOnly = append(m.ReadOnly, path)
		}
		for above := filepath.Dir(path); !slices.Contains(l.roots, above) && above != "/"; above = filepath.Dir(above) {
			m.Pinned = append(m.Pinned, above)
		}
	}
	slices.Sort(m.Pinned)
	m.Pinned = slices.Compact(m.Pinned)
	return m
}

// carve returns the paths that together hold all of root but the denied ones,
// as Landlock can only grant.
func carve(root string, denied []string) []string {
	if fspath.Dirs(denied).Hold(root) {
		return nil
	}
	denied = slices.DeleteFunc(slices.Clone(denied), func(path string) bool { return !fspath.Dir(root).Holds(path) })
	if len(denied) == 0 {
		return []string{root}
	}
	var children []string
	entries, _ := listFolder(root)
	for _, entry := range entries {
		if entry.Type() != fs.ModeSymlink {
			children = append(children, filepath.Join(root, entry.Name()))
		}
	}
	// The way to a denied path is known even where a folder can't be listed.
	for _, path := range denied {
		for filepath.Dir(path) != root {
			path = filepath.Dir(path)
		}
		children = append(children, path)
	}
	slices.Sort(children)
	var paths []string
	for _, child := range slices.Compact(children) {
		paths = append(paths, carve(child, denied)...)
	}
	return paths
}

// existing returns the paths that exist, with wildcards expanded if glob is
// set, and links resolved.
func existing(paths []string, glob bool) []string {
	var found []string
	for _, path := range paths {
		matches := []string{path}
		if _, literal := fspath.Unescape(path); glob && !literal {
			more, _ := filepath.Glob(path)
			matches = append(matches, more...)
		}
		for _, match := range matches {
			if real, err := filepath.EvalSymlinks(match); err == nil && filepath.IsAbs(real) {
				found = append(found, real)
			}
		}
	}
	return found
}
