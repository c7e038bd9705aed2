package presets

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

// ownFoldersHome lies beside runok's own cache, which no sandbox can write.
const ownFoldersHome = "${XDG_CACHE_HOME:-~/.cache}/runok-projects"

// without returns a deny list whose path lists lack the excepted entries. What
// the preset spells out itself stays.
func (r *Resolver) without(deny, except []schema.Text) []schema.Text {
	if len(except) == 0 {
		return deny
	}
	var excepted []string
	for _, item := range except {
		for _, entry := range r.listed(item) {
			excepted = append(excepted, alternativesOf(entry.Value)...)
		}
	}
	isExcepted := func(text string) bool { return slices.Contains(excepted, text) }
	var kept []schema.Text
	for _, item := range deny {
		if _, isList := reference(item.Value, "path"); !isList {
			kept = append(kept, item)
			continue
		}
		for _, entry := range r.listed(item) {
			alternatives := alternativesOf(entry.Value)
			if !slices.ContainsFunc(alternatives, isExcepted) {
				alternatives = []string{entry.Value}
			}
			for _, text := range slices.DeleteFunc(alternatives, isExcepted) {
				kept = append(kept, schema.Text{Value: text, Pos: entry.Pos})
			}
		}
	}
	return kept
}

// listed returns the entries of a defined <path:NAME>, or else item itself.
func (r *Resolver) listed(item schema.Text) []schema.Text {
	name, isList := reference(item.Value, "path")
	if entries, defined := r.defs.Paths[name]; isList && defined {
		return entries
	}
	return []schema.Text{item}
}

// alternativesOf expands the braces that follow an entry's variables.
func alternativesOf(text string) []string {
	start := 0
	for at := strings.Index(text, "${"); at >= 0; at = strings.Index(text[start:], "${") {
		start += at + len("${")
		start += closingBrace(text[start:]) + 1
	}
	alternatives, ok := fspath.ExpandBraces(text[start:])
	if !ok {
		return []string{text}
	}
	for i := range alternatives {
		alternatives[i] = text[:start] + alternatives[i]
	}
	return alternatives
}

// addFolders adds fs.caches, fs.own and fs.protect_repositories to a policy.
func (r *Resolver) addFolders(policy *sandbox.Policy, folders *schema.Folders) error {
	var granted grant
	for signs, list := range folders.Caches {
		entries, err := r.entries(list, verbatim)
		if err != nil {
			return err
		}
		looked, inUse := false, false
		for _, e := range entries {
			if !path.IsAbs(e.name) {
				return mistake(e.Text, "the cache "+e.Value+" is relative", "list a folder of the project in fs.write.allow")
			}
			at := r.locate(e.name)
			if e.create && !at.exists && !looked {
				looked, inUse = true, r.showsUse(signs)
			}
			e.optional, e.create = true, e.create && (at.exists || inUse)
			granted.add(e, at)
		}
	}
	if err := r.addOwnFolders(policy, &granted, folders.Own); err != nil {
		return err
	}
	r.dropPlanted(&granted, policy.Write.Roots)
	policy.Write.Limited = policy.Write.Limited || len(granted.roots) > 0
	policy.Write.Roots = append(policy.Write.Roots, granted.roots...)
	policy.MakeRoots = append(policy.MakeRoots, granted.create...)
	if folders.ProtectRepositories.Or(false) && r.at.Root != "" {
		policy.Write.Deny = append(policy.Write.Deny, r.followLinks(r.repositoryFiles())...)
	}
	return nil
}

// showsUse reports whether one of the names is a file of the project, or a
// program on PATH.
func (r *Resolver) showsUse(names string) bool {
	if r.programFolders == nil {
		r.programFolders = r.findProgramFolders()
	}
	for _, dir := range r.programFolders {
		for name := range strings.SplitSeq(names, "|") {
			if syscall.Access(dir+"/"+name, syscall.F_OK) == nil {
				return true
			}
		}
	}
	return false
}

// findProgramFolders returns those of PATH that exist, each once, and the root.
func (r *Resolver) findProgramFolders() (dirs []string) {
	for _, dir := range append(filepath.SplitList(os.Getenv("PATH")), r.at.Root) {
		// Under WSL each look into a Windows folder takes milliseconds.
		if strings.HasPrefix(dir, "/mnt/") && dir != r.at.Root {
			continue
		}
		if dir, exists := r.links.Resolve(dir); exists && !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func (r *Resolver) addOwnFolders(policy *sandbox.Policy, granted *grant, own map[string]schema.OwnFolder) error {
	if len(own) == 0 || r.at.Root == "" || !path.IsAbs(r.at.Home) {
		return nil
	}
	home, err := r.entries([]schema.Text{{Value: ownFoldersHome}}, verbatim)
	if err != nil || !path.IsAbs(home[0].name) {
		return err
	}
	root := r.project().Trees[0]
	sum := sha256.Sum256([]byte(root))
	at := r.locate(path.Join(home[0].name, path.Base(root)+"-"+hex.EncodeToString(sum[:6])))
	granted.add(entry{create: true}, at)
	for _, variable := range slices.Sorted(maps.Keys(own)) {
		folder := sandbox.OwnFolder{Variable: variable, Root: at.path, Usual: os.Getenv(variable)}
		usual := own[variable].Usual
		if usual.Value == "" && folder.Usual != "" {
			continue
		}
		if usual.Value != "" && folder.Usual == "" {
			entries, err := r.entries([]schema.Text{usual}, verbatim)
			if err != nil {
				return err
			}
			for _, e := range entries {
				folder.Usual = e.name
			}
		}
		folder.Link, _ = asWritten(own[variable].Link)
		folder.Copy, _ = asWritten(own[variable].Copy)
		policy.OwnFolders = append(policy.OwnFolders, folder)
	}
	return nil
}

// mergeOwnFolders keeps the folders that a policy may make and the merge can
// write. Of two for one variable it keeps the same one in any order.
func mergeOwnFolders(policies []sandbox.Policy, roots []string) (merged []sandbox.OwnFolder) {
	for _, p := range policies {
		for _, folder := range p.OwnFolders {
			if slices.Contains(p.MakeRoots, folder.Root) && fspath.Dirs(roots).Hold(folder.Root) {
				merged = append(merged, folder)
			}
		}
	}
	words := func(f sandbox.OwnFolder) []string {
		return slices.Concat([]string{f.Variable, f.Root, f.Usual}, f.Link, []string{""}, f.Copy)
	}
	slices.SortFunc(merged, func(a, b sandbox.OwnFolder) int { return slices.Compare(words(a), words(b)) })
	return slices.CompactFunc(merged, func(a, b sandbox.OwnFolder) bool { return a.Variable == b.Variable })
}
