package places

import (
	"errors"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fspath"
)

// A Project is a root with the parts of its git repository that lie elsewhere.
//
// A confined command may be able to write under .git, so no file there is
// believed alone: each link must be confirmed from its other end, or lead to a
// repository that no other checkout is known to have.
type Project struct {
	// Trees are the root, then the same folder in each linked worktree.
	Trees []string
	// GitDir is the git common directory, unless it is simply the root's .git.
	GitDir string
	// Pointers are the files that tell git where its config and hooks are.
	Pointers []string
	// Enclosed says that the root is only a subfolder of the repository.
	Enclosed bool
}

// Worktrees returns root, and then its linked git worktrees. For a subfolder of
// a repository, those are the same subfolder of each worktree.
func Worktrees(root string) []string {
	if root == "" {
		return nil
	}
	trees := FindProject(fspath.Links{}, root, Home()).Trees
	trees[0] = root
	return trees
}

// Top returns the top folder of the git work tree that holds dir, or "".
func Top(dir string) string {
	for ; path.IsAbs(dir) && dir != "/"; dir = path.Dir(dir) {
		var stat syscall.Stat_t
		if syscall.Lstat(dir+"/.git", &stat) == nil {
			return dir
		}
	}
	return ""
}

// MainTree returns where the repository of the work tree at top lives: top
// itself, unless that is a linked worktree.
func MainTree(l fspath.Links, top string) string {
	text, _ := readPointer(path.Join(top, ".git"))
	admin := gitFileTarget(l, top, text)
	if !isWorktreeEntry(l, admin, l.Real(top)) {
		return top
	}
	return strings.TrimSuffix(path.Dir(path.Dir(admin)), "/.git")
}

// IsSubmodule reports whether the checkout at top has its repository in the
// .git/modules of root, at most two folders deep, and that names it in turn.
func IsSubmodule(root, top string) bool {
	links := fspath.Links{}
	text, _ := readPointer(top + "/.git")
	gitDir := gitFileTarget(links, top, text)
	name, inModules := strings.CutPrefix(gitDir, links.Real(root)+"/.git/modules/")
	return inModules && strings.Count(name, "/") < 2 && configuredWorktree(links, gitDir) == top && !fspath.Exists(gitDir+"/commondir")
}

// Key names a project's folder in a store, the same in every worktree.
func Key(dir string) string {
	links := fspath.Links{}
	dir = links.Real(dir)
	top := Top(dir)
	if top == "" {
		return dir
	}
	return MainTree(links, top) + dir[len(top):]
}

// FindProject looks for the repository that holds root. It never takes one
// that covers the whole home folder.
func FindProject(l fspath.Links, root, home string) Project {
	root, home = l.Real(root), l.Real(home)
	p := Project{Trees: []string{root}}
	for top := root; !tooWide(top, home); top = path.Dir(top) {
		dotGit := path.Join(top, ".git")
		text, err := readPointer(dotGit)
		switch {
		case errors.Is(err, syscall.ENOENT):
			continue
		case errors.Is(err, syscall.EISDIR):
			if top != root && !isGitDir(l, dotGit) {
				continue
			}
			if top != root {
				p.GitDir = dotGit
			}
			p.addWorktrees(l, dotGit, strings.TrimPrefix(root[len(top):], "/"), home)
		case errors.Is(err, syscall.ELOOP):
			p.followGitDir(l, top, existing(l, top, ".git"), home)
		case err == nil:
			p.followGitDir(l, top, gitFileTarget(l, top, text), home)
		}
		p.Enclosed = top != root && p.GitDir != ""
		break
	}
	return p
}

// addWorktrees adds the folder sub of each worktree that points back to gitDir.
func (p *Project) addWorktrees(l fspath.Links, gitDir, sub, home string) {
	registry, exists := l.Resolve(path.Join(gitDir, "worktrees"))
	if !exists || !fspath.Dir(gitDir).Holds(registry) {
		return
	}
	entries, _ := os.ReadDir(registry) // what can't be read grants nothing
	for _, entry := range entries {
		admin := path.Join(registry, entry.Name())
		top := worktreeOf(l, admin)
		if top == "" || tooWide(top, home) || fspath.Dir(top).Holds(p.Trees[0]) {
			continue
		}
		if text, err := readPointer(path.Join(top, ".git")); err != nil || gitFileTarget(l, top, text) != admin {
			continue
		}
		tree, exists := l.Resolve(path.Join(top, sub))
		if exists && fspath.Dir(top).Holds(tree) && !slices.Contains(p.Trees, tree) {
			p.Trees = append(p.Trees, tree)
			p.Pointers = append(p.Pointers, path.Join(top, ".git"), path.Join(admin, "commondir"))
		}
	}
}

// followGitDir handles a checkout whose .git is a file or a link that leads to
// admin: a linked worktree, a submodule, or one whose repository is kept apart.
func (p *Project) followGitDir(l fspath.Links, top, admin, home string) {
	// A link needs no entry: every deny that passes through one holds it in place.
	if _, err := os.Readlink(path.Join(top, ".git")); err != nil {
		p.Pointers = append(p.Pointers, path.Join(top, ".git"))
	}
	if admin == "" {
		return
	}
	var gitDir string
	switch {
	case isWorktreeEntry(l, admin, top):
		gitDir = path.Dir(path.Dir(admin))
		p.Pointers = append(p.Pointers, path.Join(admin, "commondir"))
	case configuredWorktree(l, admin) == top || isKeptApart(admin):
		gitDir = admin
	}
	if gitDir != "" && !tooWide(gitDir, home) && isGitDir(l, gitDir) {
		p.GitDir = gitDir
	}
}

// isWorktreeEntry reports whether admin is the entry of .git/worktrees for top.
func isWorktreeEntry(l fspath.Links, admin, top string) bool {
	return path.Base(path.Dir(admin)) == "worktrees" && worktreeOf(l, admin) == top
}

// worktreeOf returns the checkout that an entry of .git/worktrees names.
func worktreeOf(l fspath.Links, admin string) string {
	text, err := readPointer(path.Join(admin, "gitdir"))
	if err != nil || path.Base(text) != ".git" {
		return ""
	}
	return existing(l, admin, path.Dir(text))
}

// configuredWorktree returns core.worktree, by which a submodule's git
// directory names its checkout.
func configuredWorktree(l fspath.Links, gitDir string) string {
	if name := setting(gitDir, "worktree"); name != "" {
		return existing(l, gitDir, name)
	}
	return ""
}

// isKeptApart reports whether a git directory has a checkout but does not say
// where, as after git init --separate-git-dir. A .git folder has its own.
func isKeptApart(gitDir string) bool {
	return path.Base(gitDir) != ".git" && setting(gitDir, "bare") == "false" && setting(gitDir, "worktree") == ""
}

// setting returns the first value of a key in a git directory's config.
func setting(gitDir, name string) string {
	text, _ := readPointer(path.Join(gitDir, "config"))
	for line := range strings.Lines(text) {
		if key, value, _ := strings.Cut(line, "="); strings.TrimSpace(key) == name {
			return strings.Trim(strings.TrimSpace(value), `"`)
		}
	}
	return ""
}

func gitFileTarget(l fspath.Links, top, text string) string {
	target, ok := strings.CutPrefix(text, "gitdir: ")
	if !ok {
		return ""
	}
	return existing(l, top, target)
}

// existing resolves name from dir, or returns "" if nothing is there.
func existing(l fspath.Links, dir, name string) string {
	if !path.IsAbs(name) {
		name = dir + "/" + name
	}
	if resolved, exists := l.Resolve(name); exists {
		return resolved
	}
	return ""
}

func isGitDir(l fspath.Links, dir string) bool {
	return existing(l, dir, "HEAD") != "" && existing(l, dir, "objects") != ""
}

// tooWide reports whether dir holds too much to be granted by implication.
func tooWide(dir, home string) bool {
	return dir == "/" || home != "" && fspath.Dir(dir).Holds(home)
}

// readPointer reads the start of a small file. A link is not followed, and a
// FIFO in its place can't make it wait.
func readPointer(name string) (string, error) {
	fd, err := syscall.Open(name, syscall.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK|syscall.O_CLOEXEC, 0)
	if err != nil {
		return "", err
	}
	defer func() { _ = syscall.Close(fd) }()
	var buf [4096]byte
	n, err := syscall.Read(fd, buf[:])
	if err != nil {
		return "", err
	}
	return strings.TrimRight(string(buf[:n]), "\r\n"), nil
}
