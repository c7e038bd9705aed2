package places

import (
	"errors"
	"os"
	"os/exec"
	"path"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
)

// Git is a folder, seen as what git says there. No question starts a
// program that the repository names, or changes it.
type Git string

// Objects returns the ids of those of the names, such as "HEAD:./file", that exist.
func (r Git) Objects(names []string) map[string]string {
	ids := make(map[string]string, len(names))
	for len(names) > 0 {
		output, _ := r.ask(strings.Join(names, "\n")+"\n", "cat-file", "--batch-check=%(objectname)")
		for answer := range strings.Lines(output) {
			if len(names) > 0 && !strings.Contains(answer, " ") {
				ids[names[0]] = strings.TrimSuffix(answer, "\n")
			}
			names = names[min(1, len(names)):]
		}
		// Git gives up at a revision such as an upstream that is not set.
		if len(names) == 0 || !strings.Contains(names[0], "@{") {
			break
		}
		revision, _, _ := strings.Cut(names[0], "}")
		names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return strings.HasPrefix(name, revision) })
	}
	return ids
}

// Differs reports whether a file of the work tree is other than the blob with
// that id, line endings apart. A file that git filters always differs.
func (r Git) Differs(file, id string) bool {
	name := path.Join(string(r), file)
	blob, err := r.ask("", "cat-file", "blob", id)
	if target, notLink := os.Readlink(name); notLink == nil {
		return target != blob
	}
	info, missing := os.Stat(name)
	if err != nil || missing != nil || !info.Mode().IsRegular() || info.Size() > int64(2*len(blob)) {
		return true
	}
	content, err := os.ReadFile(name)
	return err != nil || strings.ReplaceAll(string(content), "\r\n", "\n") != strings.ReplaceAll(blob, "\r\n", "\n")
}

// Ignores reports whether git leaves an untracked file alone.
func (r Git) Ignores(file string) bool {
	_, err := r.ask("", "check-ignore", "-q", "--", file)
	return err == nil
}

// Branch returns the branch that is checked out: "" if HEAD is detached, or
// outside a repository.
func (r Git) Branch() (string, error) {
	ref, err := r.ask("", "symbolic-ref", "-q", "HEAD")
	var exit *exec.ExitError
	if (errors.As(err, &exit) && exit.ExitCode() == 1) || (err != nil && Top(string(r)) == "") {
		return "", nil
	}
	return strings.TrimPrefix(strings.TrimSuffix(ref, "\n"), heads), err
}

// settings are a repository's config. Each key is as git lists it, with its
// section and its name in lower case.
type settings map[string][]string

func (r Git) settings() (settings, error) {
	all := settings{}
	output, err := r.ask("", "config", "-z", "--list")
	for entry := range strings.SplitSeq(strings.TrimSuffix(output, "\x00"), "\x00") {
		all.add(entry, "\n")
	}
	return all, err
}

func (s settings) add(entry, separator string) {
	key, value, hasValue := strings.Cut(entry, separator)
	if !hasValue {
		value = "true"
	}
	if first, last := strings.IndexByte(key, '.'), strings.LastIndexByte(key, '.'); first >= 0 {
		key = strings.ToLower(key[:first]) + key[first:last] + strings.ToLower(key[last:])
		s[key] = append(s[key], value)
	}
}

func (s settings) last(key string) string {
	if values := s[key]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// LocalRemotes returns the git directories on this machine that the
// repository's remotes name.
func (r Git) LocalRemotes(home string) (dirs []string) {
	if Top(string(r)) == "" {
		return nil
	}
	urls, _ := r.ask("", "config", "--get-regexp", `^remote\..*\.(push)?url$`) // it also fails when there is none
	for line := range strings.Lines(urls) {
		_, url, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		if url = strings.TrimPrefix(url, "file://"); strings.HasPrefix(url, "~/") {
			url = home + url[1:]
		} else if !path.IsAbs(url) {
			url = string(r) + "/" + url
		}
		for _, dir := range [...]string{url + "/.git", url, url + ".git"} {
			if dir = fspath.Real(dir); isGitDir(nil, dir) && fspath.Exists(dir+"/refs") {
				dirs = append(dirs, dir)
				break
			}
		}
	}
	return dirs
}
