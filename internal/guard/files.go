package guard

import (
	"os"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

const mayReachSecret = "it may read a secret"

func (in *inspection) inspectFiles(call *effects.Call) {
	in.call, in.does = call, call.Effects()
	if in.does.Unnamed {
		in.confine(in.config.OtherReads, mayReachSecret)
	} else if in.does.Unsure {
		in.confine(in.config.ProjectReads, "a word of unknown value may be a flag")
	}
	for i := range in.does.Uses {
		use := &in.does.Uses[i]
		if use.Redirect && (strings.HasPrefix(use.Word.Text, "/dev/tcp/") || strings.HasPrefix(use.Word.Text, "/dev/udp/")) {
			in.object("%s is a network connection", use.Word.Text)
		}
		paths, known := in.does.Locate(use, call.Cmd, call.Place)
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
	if in.does.Unignores {
		in.inspectForced()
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
	takesSide := in.confined && slices.ContainsFunc(in.call.Scan().Items, func(item toolspec.Item) bool {
		return item.Kind == toolspec.Flag && (item.Text == "--ours" || item.Text == "--theirs")
	})
	if use.Word.Base != shparse.Revision && !takesSide && (!known || looksLikeFile(use.Word.Text) || slices.ContainsFunc(paths, exists)) {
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
	if !literal && (!in.confined || use.Redirect) && !in.confinesAll() {
		in.object("it writes to %s, which is no literal path", use.Word.Text)
	}
	// The shell opens a redirect's file, so the command may keep the guard's sandbox.
	keepsSandbox := use.Redirect && in.config.Sandbox.Value != "" && in.config.Writes.Value == ""
	writesFile := !known
	for _, target := range paths {
		if target.IsStream() {
			continue
		}
		writesFile = true
		resolved := target.Real()
		opened := resolved
		if target.Glob {
			dir, _ := target.Fixed()
			opened = fspath.Real(dir)
		}
		standing := in.writeStanding(target.Name, resolved)
		if in.confinesAll() && !target.Glob && in.losesNothing(standing, resolved) {
			standing = Ordinary
		}
		if standing == Secret {
			// An edit reads the file too, and a hidden file can't be written.
			in.objectToPath(&in.Opens.Read, opened, "")
		}
		switch {
		case standing == Outside && !target.Glob && in.isNewWorktree(use, resolved):
			in.Opens.Write = append(in.Opens.Write, resolved+"/")
		case !in.inWorkspace(target.Name) || !in.inWorkspace(resolved):
			in.objectToPath(&in.Opens.Write, opened, "it writes to "+resolved+", outside the project and the temp folders")
			in.BeyondPaths, in.Elsewhere = true, true
		case standing != Ordinary:
			in.objectToPath(&in.Opens.Write, opened, "it writes to "+use.Word.Text+", which is protected")
		}
	}
	if writesFile && !keepsSandbox {
		in.confine(in.config.Writes, "it writes to "+use.Word.Text)
	}
}

// losesNothing holds for a secret file that is not there yet, as in
// "cp .env.example .env", and for the lock that a git which crashed left behind.
func (in *inspection) losesNothing(standing Standing, name string) bool {
	if standing == Protected {
		return path.Base(name) == "index.lock" && strings.Contains(name, "/.git/") && !strings.Contains(name, "/hooks/")
	}
	return standing == Secret && isMissing(name) && !in.protected().covers(name)
}

func (in *inspection) inspectRead(use *effects.Use, paths []effects.Path, known bool) {
	reads := use.Access == effects.Read || use.Access == effects.Load
	unseen := !known || slices.ContainsFunc(paths, func(p effects.Path) bool { return p.Glob && !in.inWorkspace(p.Name) })
	if unseen && reads && in.confined && !use.Redirect && in.call.Scan().ObeysFolder() {
		in.objectInPlace("%s may be a key, which git can read; write the path out", use.Word.Text)
	}
	if !known && (reads || (use.Access == effects.Tracked && use.Word.Base != shparse.Number)) {
		in.confine(in.config.OtherReads, mayReachSecret)
	}
	if _, ending, found := strings.Cut(use.Word.Suffix, "/"); !known && found && use.Access != effects.List && in.secrets().covers("/somewhere/"+ending) {
		in.object("%s is a secret", use.Word.Text)
	}
	if use.Access == effects.Mention || use.Access == effects.Tracked {
		// A path may end a word, as in HEAD:.env or file=@.env.
		if at := pathStart(use.Word.Text); at > 0 {
			word := effects.Tail(&use.Word, at)
			more, _ := in.call.Paths(&word, in.does.Chdir)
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
		in.inspectPrivate(use, found)
	}
}

// pathStart returns the offset after the last mark that may introduce a path.
func pathStart(word string) int {
	at := strings.LastIndexAny(word, ":=@") + 1
	if scheme := word[:at]; strings.HasSuffix(scheme, "file:") || strings.HasSuffix(scheme, "fileb:") {
		return len(word) - len(strings.TrimPrefix(word[at:], "//"))
	}
	return at
}

func (in *inspection) inspectPath(use *effects.Use, found effects.Path) {
	name := found.Name
	if use.Access == effects.Read || use.Access == effects.Load || use.Recursive || !in.inProject(name) {
		name = found.Real()
	}
	inProject := in.inProject(name)
	if (use.Access == effects.List && inProject) || in.loadsSettings(use, name) {
		return
	}
	if in.isSecret(found.Name, name) && !in.onlyLooksLike(use, name) {
		in.objectToPath(&in.Opens.Read, found.Real(), use.Word.Text+" is a secret")
	}
	if use.Access == effects.Read && fspath.PerProcess(name) && !isPlainKernelFile(name) {
		in.confine(in.config.OtherReads, mayReachSecret)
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

// onlyLooksLike reports whether a word that may be no path at all, such as
// rsa.Key, is a secret only in another case, and names no file.
func (in *inspection) onlyLooksLike(use *effects.Use, name string) bool {
	mayBeText := use.Access == effects.Mention || use.Access == effects.Tracked
	asSpelled := func(p effects.Pattern) bool { return p.CoversAsSpelled(name) }
	return mayBeText && !strings.Contains(use.Word.Text, "/") && !slices.ContainsFunc(in.secrets().patterns, asSpelled) && !fspath.Exists(name)
}

func isPlainKernelFile(name string) bool {
	return path.Dir(name) == "/proc" || name == "/dev/zero" || name == "/dev/random" || name == "/dev/urandom"
}
