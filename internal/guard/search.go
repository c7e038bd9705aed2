package guard

import (
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
)

// maxLookedAt bounds the entries looked at to see that a folder holds no
// secret. Past it, the folder is taken to hold one.
const maxLookedAt = 400

func (in *inspection) inspectFolder(use *effects.Use, dir string) {
	for _, secret := range in.secrets().patterns {
		if secret.Base == "/" {
			continue
		}
		below, hidden := secret.Below(dir)
		inProject := in.inProject(secret.Base)
		switch {
		case !below || (hidden && in.does.SkipsHidden) || (inProject && use.Access == effects.List):
		case !inProject && fspath.Dir(dir).Holds(secret.Base), in.searched.Get(dir, func() bool { return in.holdsSecret(dir, new(maxLookedAt)) }):
			in.hide(secret)
		}
	}
}

func (in *inspection) hide(secret effects.Pattern) {
	if in.inProject(secret.Base) {
		in.confine(in.config.ProjectReads, mayReachSecret)
	} else {
		in.confine(in.config.OtherReads, mayReachSecret)
	}
}

func (in *inspection) holdsSecret(dir string, budget *int) bool {
	entries, complete := someEntries(dir, budget)
	return !complete || slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		name := dir + "/" + entry.Name()
		return in.secrets().covers(name) || (entry.IsDir() && entry.Name() != ".git" && in.holdsSecret(name, budget))
	})
}

func someEntries(dir string, budget *int) (entries []fs.DirEntry, complete bool) {
	folder, err := os.OpenFile(dir, os.O_RDONLY|syscall.O_DIRECTORY, 0)
	if err != nil {
		return nil, true
	}
	defer func() { _ = folder.Close() }()
	entries, _ = folder.ReadDir(*budget + 1)
	*budget -= len(entries)
	return entries, *budget >= 0
}

func (in *inspection) inspectGlob(use *effects.Use, glob effects.Path) {
	dir, rest := glob.Fixed()
	resolved := fspath.Real(dir)
	if in.isSecret(dir, resolved) || (use.Access != effects.List && in.secrets().covers(glob.Name)) {
		in.objectToPath(&in.Opens.Read, resolved, use.Word.Text+" is a secret")
	}
	if use.Access == effects.Mention || (use.Access != effects.Read && in.inProject(resolved)) {
		return
	}
	for _, secret := range in.secrets().patterns {
		if secret.Base != "/" && secret.Meets(glob.Name) {
			in.hide(secret)
		}
	}
	if use.Recursive {
		in.inspectFolder(use, resolved)
	}
	linked := func() bool { return mayMatchLink(resolved, rest, new(maxLookedAt)) }
	if use.Access == effects.Read && (glob.Climbs != "" || in.linked.Get(glob.Name, linked)) {
		in.confine(in.config.OtherReads, mayReachSecret)
	}
}

// mayMatchLink reports whether a glob may pass through a link, which could lead anywhere.
func mayMatchLink(dir, glob string, budget *int) bool {
	part, rest, deeper := strings.Cut(glob, "/")
	entries, complete := someEntries(dir, budget)
	return !complete || slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		if matched, err := doublestar.Match(part, entry.Name()); !matched && err == nil {
			return false
		}
		return entry.Type()&fs.ModeSymlink != 0 || (deeper && entry.IsDir() && mayMatchLink(dir+"/"+entry.Name(), rest, budget))
	})
}
