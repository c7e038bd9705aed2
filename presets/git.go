package presets

import (
	"errors"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fspath"
)

// A project is a root with the parts of its git repository that lie elsewhere.
//
// A confined command may be able to write under .git, so no file there is
// believed alone: each link must be confirmed from its other end.
type project struct {
	// trees are the root, then the same folder in each linked worktree.
	trees []string
	// gitDir is the git common directory, unless it is simply the root's .git.
	gitDir string
	// pointers are the files that tell git where its config and hooks are.
	pointers []string
	// enclosed says that the root is only a subfolder of the repository.
	enclosed bool
}

// Worktrees returns root, and then its linked git worktrees. For a subfolder of
// a repository, those are the same subfolder of each worktree.
func Worktrees(root string) []string {
	if root == "" {
		return nil
	}
	trees := NewResolver(nil, Place{Root: root, Home: os.Getenv("HOME")}).project().trees
	trees[0] = root
	return trees
}

// findProject looks for the repository that holds root. It never takes one
// that covers the whole home folder.
func findProject(l links, root, home string) project {
	p := project{trees: []string{root}}
	for top := root; !tooWide(top, home); top = path.Dir(top) {
		dotGit := below(top, ".git")
		text, err := readPointer(dotGit)
		switch {
		case errors.Is(err, syscall.ENOENT):
			continue
		case errors.Is(err, syscall.EISDIR):
			if top != root && !isGitDir(l, dotGit) {
				continue
			}
			if top != root {
				p.gitDir = dotGit
			}
			p.addWorktrees(l, dotGit, strings.TrimPrefix(root[len(top):], "/"), home)
		case err == nil:
			p.followGitFile(l, top, text, home)
		}
		p.enclosed = top != root && p.gitDir != ""
		break
	}
	return p
}

// addWorktrees adds the folder sub of each worktree that points back to gitDir.
func (p *project) addWorktrees(l links, gitDir, sub, home string) {
	registry := l.resolve(below(gitDir, "worktrees"))
	if !registry.exists || !fspath.Dir(gitDir).Holds(registry.path) {
		return
	}
	entries, _ := os.ReadDir(registry.path) // what can't be read grants nothing
	for _, entry := range entries {
		admin := below(registry.path, entry.Name())
		top := worktreeOf(l, admin)
		if top == "" || tooWide(top, home) || fspath.Dir(top).Holds(p.trees[0]) {
			continue
		}
		if text, err := readPointer(below(top, ".git")); err != nil || gitFileTarget(l, top, text) != admin {
			continue
		}
		if tree := l.resolve(below(top, sub)); tree.exists && fspath.Dir(top).Holds(tree.path) && !slices.Contains(p.trees, tree.path) {
			p.trees = append(p.trees, tree.path)
			p.pointers = append(p.pointers, below(top, ".git"), below(admin, "commondir"))
		}
	}
}

// followGitFile handles a checkout whose .git is a file: a linked worktree or
// a submodule.
func (p *project) followGitFile(l links, top, text, home string) {
	p.pointers = append(p.pointers, below(top, ".git"))
	admin := gitFileTarget(l, top, text)
	if admin == "" {
		return
	}
	var gitDir string
	switch {
	case path.Base(path.Dir(admin)) == "worktrees" && worktreeOf(l, admin) == top:
		gitDir = path.Dir(path.Dir(admin))
		p.pointers = append(p.pointers, below(admin, "commondir"))
	case configuredWorktree(l, admin) == top:
		gitDir = admin
	}
	if gitDir != "" && !tooWide(gitDir, home) && isGitDir(l, gitDir) {
		p.gitDir = gitDir
	}
}

// worktreeOf returns the checkout that an entry of .git/worktrees names.
func worktreeOf(l links, admin string) string {
	text, err := readPointer(below(admin, "gitdir"))
	if err != nil || path.Base(text) != ".git" {
		return ""
	}
	return existing(l, admin, path.Dir(text))
}

// configuredWorktree returns core.worktree, by which a submodule's git
// directory names its checkout.
func configuredWorktree(l links, gitDir string) string {
	text, _ := readPointer(below(gitDir, "config"))
	for line := range strings.Lines(text) {
		if key, value, _ := strings.Cut(line, "="); strings.TrimSpace(key) == "worktree" {
			return existing(l, gitDir, strings.Trim(strings.TrimSpace(value), `"`))
		}
	}
	return ""
}

func gitFileTarget(l links, top, text string) string {
	target, ok := strings.CutPrefix(text, "gitdir: ")
	if !ok {
		return ""
	}
	return existing(l, top, target)
}

// existing resolves name from dir, or returns "" if nothing is there.
func existing(l links, dir, name string) string {
	if !path.IsAbs(name) {
		name = dir + "/" + name
	}
	if found := l.resolve(name); found.exists {
		return found.path
	}
	return ""
}

func isGitDir(l links, dir string) bool {
	return l.resolve(below(dir, "HEAD")).exists && l.resolve(below(dir, "objects")).exists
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
