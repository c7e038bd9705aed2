package rules

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"syscall"
	"unicode"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/shparse"
)

// maxLookedAt bounds the entries looked at to see that a folder holds no
// secret. Past it, the folder is taken to hold one.
const maxLookedAt = 400

const mayReachSecret = "it may read a secret"

func (in *inspection) inspectFiles(s *subject) {
	in.subject, in.does = s, s.effects()
	if in.does.Unnamed {
		in.confine(in.OtherReads, mayReachSecret)
	} else if in.does.Unsure {
		in.confine(in.ProjectReads, "a word of unknown value may be a flag")
	}
	for i := range in.does.Uses {
		use := &in.does.Uses[i]
		if use.Redirect && (strings.HasPrefix(use.Word.Text, "/dev/tcp/") || strings.HasPrefix(use.Word.Text, "/dev/udp/")) {
			in.object("%s is a network connection", use.Word.Text)
		}
		paths, known := in.does.Locate(use, s.cmd, s.place)
		if len(paths) == 1 && known && paths[0].IsStream() && use.Redirect {
			continue
		}
		in.require(in.secrets())
		switch use.Access {
		case effects.Write:
			in.inspectWrite(use, paths, known)
		case effects.Restore:
			in.inspectRestore(use, paths, known)
		default:
			in.inspectRead(use, paths, known)
		}
	}
}

// require turns the command away if a list that it is held against is broken.
func (in *inspection) require(list pathList) {
	if list.err != nil {
		in.object("%v", list.err)
	}
}

func (in *inspection) inspectRestore(use *effects.Use, paths []effects.Path, known bool) {
	exists := func(p effects.Path) bool {
		_, err := os.Lstat(p.Name)
		return err == nil
	}
	if use.Word.Base != shparse.Revision && (!known || looksLikeFile(use.Word.Text) || slices.ContainsFunc(paths, exists)) {
		in.object("if %s is a file, this discards its changes; for a branch, use git switch", use.Word.Text)
	}
}

// looksLikeFile tells main.go and src/ from main, v1.2 and release/1.x.
func looksLikeFile(name string) bool {
	if strings.ContainsAny(name, "*?[:") || strings.HasPrefix(name, ".") || strings.HasPrefix(name, "/") || strings.HasSuffix(name, "/") {
		return true
	}
	extension := path.Ext(name)
	return len(extension) > 1 && len(extension) <= len(".proto") && extension != ".x" && unicode.IsLetter(rune(extension[1]))
}

func (in *inspection) inspectWrite(use *effects.Use, paths []effects.Path, known bool) {
	in.require(in.protected())
	literal := known && !slices.ContainsFunc(paths, func(p effects.Path) bool { return p.Glob })
	if !literal && (!in.confined || use.Redirect) {
		in.object("it writes to %s, which is no literal path", use.Word.Text)
	}
	for _, target := range paths {
		if target.IsStream() {
			continue
		}
		resolved := target.Real()
		switch {
		case !in.inWorkspace(target.Name) || !in.inWorkspace(resolved):
			in.object("it writes to %s, outside the project and the temp folders", resolved)
		case in.protected().covers(target.Name) || in.protected().covers(resolved) || in.secrets().covers(resolved):
			in.object("it writes to %s, which is protected", use.Word.Text)
		default:
			in.confine(in.Writes, "it writes to "+use.Word.Text)
		}
	}
}

func (in *inspection) inspectRead(use *effects.Use, paths []effects.Path, known bool) {
	if !known && (use.Access == effects.Read || (use.Access == effects.Tracked && use.Word.Base != shparse.Number)) {
		in.confine(in.OtherReads, mayReachSecret)
	}
	if _, ending, found := strings.Cut(use.Word.Suffix, "/"); !known && found && use.Access != effects.List && in.secrets().covers("/somewhere/"+ending) {
		in.object("%s is a secret", use.Word.Text)
	}
	if use.Access == effects.Mention || use.Access == effects.Tracked {
		// A path may end a word, as in HEAD:.env or file=@.env.
		if at := strings.LastIndexAny(use.Word.Text, ":=@"); at >= 0 && !use.Word.Unknown {
			word := effects.WordOf(use.Word.Text[at+1:])
			more, _ := in.subject.paths(&word, in.does.Chdir)
			paths = append(paths, more...)
		}
	}
	for _, found := range paths {
		switch {
		case found.IsStream():
		case found.Glob:
			in.inspectGlob(use, found)
		default:
			in.inspectPath(use, found)
		}
	}
}

func (in *inspection) inspectPath(use *effects.Use, found effects.Path) {
	name := found.Name
	if use.Access == effects.Read || use.Recursive || !in.inProject(name) {
		name = found.Real()
	}
	inProject := in.inProject(name)
	if use.Access == effects.List && inProject {
		return
	}
	if in.secrets().covers(name) || (name != found.Name && in.secrets().covers(found.Name)) {
		in.object("%s is a secret", use.Word.Text)
	}
	if use.Access == effects.Read && effects.PerProcess(name) && !isPlainKernelFile(name) {
		in.confine(in.OtherReads, mayReachSecret)
	}
	descends := use.Recursive && use.Access != effects.Mention
	if use.Access == effects.Tracked {
		// Outside a repository "git diff" compares whole folders.
		descends = !inProject && (use.Word.Base != shparse.NoBase || path.IsAbs(use.Word.Text) || strings.HasPrefix(use.Word.Text, "."))
	}
	if descends {
		in.inspectFolder(use, name)
	}
}

func isPlainKernelFile(name string) bool {
	return path.Dir(name) == "/proc" || name == "/dev/zero" || name == "/dev/random" || name == "/dev/urandom"
}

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
		in.confine(in.ProjectReads, mayReachSecret)
	} else {
		in.confine(in.OtherReads, mayReachSecret)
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
	resolved := effects.Path{Name: dir}.Real()
	if in.secrets().covers(dir) || in.secrets().covers(resolved) || (use.Access != effects.List && in.secrets().covers(glob.Name)) {
		in.object("%s is a secret", use.Word.Text)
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
		in.confine(in.OtherReads, mayReachSecret)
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
