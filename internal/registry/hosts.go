package registry

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/internal/places"
)

const (
	askTimeout = 20 * time.Second
	// answerLife covers the settings that no known file holds, such as a version manager's.
	answerLife = 24 * time.Hour
	// maxSettings is the most that is read of one file.
	maxSettings = 1 << 20
)

// User is whose registries are meant, and where.
type User struct {
	Home string
	// Dirs are the project's root and the working directory.
	Dirs []string
	// Writable says whether confined code could have written a file. Such a
	// program is never started, and such settings name no registry.
	Writable func(path string) bool
}

// Hosts returns the user's registries as entries of a host list. It may start
// the package managers, and take a second.
func (u User) Hosts() []string {
	all := slices.Concat(u.hostsOf(managers(u.Home))...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Fetch returns the line that fetches the project's packages from a host, or ""
// if that is none of the user's registries. The host may lack its port.
func (u User) Fetch(host string) (line string) {
	table := managers(u.Home)
	names := func(text string) bool {
		entry, _ := hosts.Parse(text)
		port, local := entry.LocalPort()
		return text == host || strings.HasPrefix(text, host+":") || local && host == "localhost:"+strconv.Itoa(port)
	}
	for i, entries := range u.hostsOf(table) {
		if !slices.ContainsFunc(entries, names) {
			continue
		}
		if mark, used := table[i].marker(u.Dirs...); used {
			return mark.fetch
		}
		line = table[i].markers[0].fetch
	}
	return line
}

func (u User) hostsOf(table []manager) [][]string {
	found := make([][]string, len(table))
	var asking sync.WaitGroup
	for i, m := range table {
		if slices.ContainsFunc(m.programs, func(name string) bool { return len(onPath(name)) > 0 }) {
			asking.Go(func() { found[i] = m.hostsIn(u.settings(m)) })
		}
	}
	asking.Wait()
	return found
}

func onPath(name string) (found []string) {
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		if info, err := os.Stat(filepath.Join(dir, name)); filepath.IsAbs(dir) && err == nil && info.Mode().IsRegular() && info.Mode()&0o111 != 0 {
			found = append(found, filepath.Join(dir, name))
		}
	}
	return found
}

// settings returns what m says of the user's settings, or else their text.
func (u User) settings(m manager) string {
	var text strings.Builder
	for _, file := range m.files {
		if content, ok := readSettings(file.path); ok && u.Writable(file.path) {
			return m.environment()
		} else if ok {
			text.WriteString(content + "\n")
		}
	}
	written := text.String() + m.environment()
	programs := slices.DeleteFunc(onPath(m.programs[0]), u.Writable)
	if m.ask == nil || len(programs) == 0 {
		return written
	}
	if answer, ok := m.answer(programs[0], written); ok {
		return answer
	}
	return written
}

func readSettings(path string) (string, bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxSettings {
		return "", false
	}
	content, err := os.ReadFile(path)
	return strings.TrimPrefix(string(content), "\ufeff"), err == nil
}

// environment returns m's variables, one to a line.
func (m manager) environment() (text string) {
	for _, entry := range os.Environ() {
		if m.owns(entry) {
			text += entry + "\n"
		}
	}
	return text
}

func (m manager) owns(variable string) bool {
	return slices.ContainsFunc(m.variables, func(prefix string) bool {
		return len(variable) >= len(prefix) && strings.EqualFold(variable[:len(prefix)], prefix)
	})
}

// answer asks a program outside any project, unless it has answered lately for
// the same settings. Only the lines that name registries are kept, without logins.
func (m manager) answer(program, settings string) (string, bool) {
	var built time.Time
	if info, err := os.Stat(program); err == nil {
		built = info.ModTime()
	}
	key := fmt.Sprintf("%x\n", sha256.Sum256(fmt.Appendln(nil, program, built.UnixNano(), settings)))
	cache := filepath.Join(places.Registries.Dir(), m.programs[0])
	if info, err := os.Stat(cache); err == nil && time.Since(info.ModTime()) < answerLife {
		if kept, _ := readSettings(cache); strings.HasPrefix(kept, key) {
			return kept[len(key):], true
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), askTimeout)
	defer cancel()
	ask := exec.CommandContext(ctx, program, m.ask...)
	ask.Dir, ask.WaitDelay = "/", time.Second
	// The question is no reason to download anything.
	ask.Env = append(ask.Environ(), "GOTOOLCHAIN=local", "COREPACK_ENABLE_NETWORK=0", "npm_config_update_notifier=false")
	output, err := ask.Output()
	if err != nil {
		return "", false
	}
	answer := withoutUserinfo(strings.Join(m.namingLines(string(output)), "\n"))
	if filepath.IsAbs(cache) {
		// Without the cache, the next install asks again.
		_ = writePrivate(cache, key+answer)
	}
	return answer, true
}

func writePrivate(path, content string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	return fileedit.Write(path, []byte(content), 0o600)
}

var (
	comments = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?s:<!--.*?-->)|(?m:^[ \t]*([#;]|//\s).*$)`) })
	// An indented line with only an address goes on with the setting above it.
	continued = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\r?\n[ \t]+("?https?://)`) })
	addresses = sync.OnceValue(func() *regexp.Regexp {
		// The second form is a name alone on its line, as Go's checksum database is.
		return regexp.MustCompile(`(https?)://(?:[^/\s]*@)?(\[[0-9a-fA-F:]+\]|[\w.-]+)(:\d+)?|^([a-z][\w-]*(?:\.[\w-]+)+)(?:\+\S+)?$`)
	})
)

func (m manager) namingLines(settings string) []string {
	names := regexp.MustCompile(m.names)
	settings = continued().ReplaceAllString(comments().ReplaceAllString(settings, ""), " $1")
	return slices.DeleteFunc(strings.Split(settings, "\n"), func(line string) bool { return !names.MatchString(line) })
}

// hostsIn returns the registries that m's settings amount to.
func (m manager) hostsIn(settings string) (entries []string) {
	for _, line := range m.namingLines(settings) {
		for _, found := range addresses().FindAllStringSubmatch(strings.TrimSpace(line), -1) {
			scheme, host, port := found[1], found[2]+found[4], found[3]
			switch {
			case port != "":
			case scheme == "http":
				port = ":80"
			default:
				port = ":443"
			}
			if entry, err := hosts.Parse(host + port); err == nil {
				entries = append(entries, entry.String())
			}
		}
	}
	known := m.downloads
	if m.replaces == "" || !regexp.MustCompile(m.replaces).MatchString(comments().ReplaceAllString(settings, "")) {
		known = slices.Concat(m.defaults, known)
	}
	for _, host := range known {
		entries = append(entries, host+":443")
	}
	// PyPI's pages lead there for the files.
	if slices.Contains(entries, "pypi.org:443") {
		entries = append(entries, "files.pythonhosted.org:443")
	}
	return entries
}
