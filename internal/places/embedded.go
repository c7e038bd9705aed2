package places

import (
	"path"
	"slices"
	"strings"
)

// plainSettings are those of a new or cloned repository that start no program.
var plainSettings = strings.Fields("core.repositoryformatversion core.filemode core.bare core.logallrefupdates core.ignorecase " +
	"core.precomposeunicode core.symlinks core.autocrlf core.hookspath extensions.objectformat extensions.refstorage " +
	"lfs.repositoryformatversion pull.rebase user.name user.email remote.url remote.fetch branch.remote branch.merge " +
	"core.worktree core.sparsecheckout submodule.url submodule.active remote.promisor remote.partialclonefilter remote.tagopt")

// EmbeddedSetting looks at the repository that holds dir, if the one around it
// tracks it but does not keep its config: git enters such a one by itself, and a
// build can have written it. It returns a setting there that may start a program.
func EmbeddedSetting(root, dir string) (top, setting string) {
	top = Top(dir)
	parent := Top(path.Dir(top))
	if top == root || parent == "" || IsSubmodule(root, top) {
		return "", ""
	}
	staged, asked := AskGit(parent, "", "--literal-pathspecs", "ls-files", "--stage", "--", top)
	if asked && !strings.HasPrefix(staged, "160000 ") {
		return "", ""
	}
	names, ok := AskGit(top, "", "config", "--local", "--name-only", "-z", "--list")
	if !ok {
		return top, "a config that can't be read"
	}
	for name := range strings.SplitSeq(strings.TrimSuffix(names, "\x00"), "\x00") {
		section, _, _ := strings.Cut(name, ".")
		if name != "" && !slices.Contains(plainSettings, section+path.Ext(strings.ReplaceAll(name, "/", "_"))) {
			return top, name
		}
	}
	return "", ""
}
