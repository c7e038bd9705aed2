package places

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fspath"
)

// A Repository is a git directory with its work trees.
type Repository struct {
	// GitDir is empty where a .git file leads nowhere.
	GitDir string
	trees  []string
	// pointer is the .git file that names GitDir, if there is one.
	pointer string
}

// Every confined build pays for the search for child repositories. It covers the
// first levels whole, and goes on until it has listed that many folders.
const (
	levelsSearchedWhole = 2
	mostFoldersListed   = 200
)

var unsearched = []string{".git", "node_modules", "target", "dist", "__pycache__", ".venv", "venv", ".next", ".cache"}

// Repositories returns the repository at gitDir, which has these work trees, and
// those that lie below root.
func Repositories(root, gitDir string, trees []string) []Repository {
	own := Repository{GitDir: gitDir}
	for _, tree := range trees {
		own.trees = append(own.trees, cmp.Or(Top(tree), tree))
	}
	found := []Repository{own}
	level, listed := []string{root}, 0
	for depth := 0; len(level) > 0; depth++ {
		var next []string
		for _, dir := range level {
			if listed++; depth >= levelsSearchedWhole && listed > mostFoldersListed {
				return found
			}
			for _, child := range subfolders(dir) {
				if slices.Contains(trees, child) {
					continue
				}
				if repository, ok := repositoryAt(child); ok {
					found = append(found, repository)
				}
				next = append(next, child)
			}
		}
		level = next
	}
	return found
}

func subfolders(dir string) (children []string) {
	entries, _ := os.ReadDir(dir) // what can't be listed holds nothing that git could be started in
	for _, entry := range entries {
		if entry.IsDir() && !slices.Contains(unsearched, entry.Name()) {
			children = append(children, dir+"/"+entry.Name())
		}
	}
	return children
}

func repositoryAt(top string) (Repository, bool) {
	dotGit := top + "/.git"
	info, err := os.Stat(dotGit)
	if err != nil {
		return Repository{}, false
	}
	if info.IsDir() {
		return Repository{GitDir: dotGit, trees: []string{top}}, true
	}
	text, _ := readPointer(dotGit)
	return Repository{GitDir: gitFileTarget(fspath.Links{}, top, text), trees: []string{top}, pointer: dotGit}, true
}

// Obeyed returns what git runs or obeys for the repository outside its git
// directory: the folder that core.hooksPath names, included config files, and a
// .git file.
func (r Repository) Obeyed(home string) (names []string) {
	if r.pointer != "" {
		names = append(names, r.pointer)
	}
	configs := []string{r.GitDir + "/config", home + "/.gitconfig", envDir("XDG_CONFIG_HOME", home, ".config") + "/git/config"}
	if r.GitDir == "" || !slices.ContainsFunc(configs, mayNameOtherFiles) {
		return names
	}
	fields := strings.Split(pathSettings(r.GitDir), "\x00")
	for i := 0; i+1 < len(fields); i += 2 {
		key, value, _ := strings.Cut(fields[i+1], "\n")
		bases := r.trees
		if key != "core.hookspath" {
			bases = []string{path.Dir(strings.TrimPrefix(fields[i], "file:"))}
		}
		for _, base := range bases {
			name := value
			if !path.IsAbs(name) {
				name = path.Join(base, name)
			}
			// Hooks are switched off by naming /dev/null, or nothing.
			if value != "" && name != os.DevNull && path.IsAbs(name) && !slices.Contains(r.trees, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// mayNameOtherFiles spares most projects the start of git.
func mayNameOtherFiles(config string) bool {
	file, err := os.OpenFile(config, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return false
	}
	text, _ := io.ReadAll(io.LimitReader(file, 1<<20))
	text = bytes.ToLower(text)
	return bytes.Contains(text, []byte("hookspath")) || bytes.Contains(text, []byte("[include"))
}

// pathSettings returns "file:ORIGIN", then "KEY\nVALUE", for each setting. Reading
// a config starts no program.
func pathSettings(gitDir string) string {
	output, _ := AskGit("/", "", "--git-dir", gitDir, "config", "-z", "--show-origin", "--type=path",
		"--get-regexp", `^(core\.hookspath|include(if\..*)?\.path)$`) // it also fails when nothing is set
	return output
}
