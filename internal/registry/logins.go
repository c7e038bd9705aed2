package registry

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/sandbox"
)

// A Launch is one start of a sandbox.
type Launch struct {
	Policy  sandbox.Policy
	Command sandbox.Command
	Options sandbox.Options
	// login holds the settings with the logins that are lent to it.
	login string
}

var (
	loginElements = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?is)<servers>.*?</servers>|<packageSourceCredentials>.*?</packageSourceCredentials>|` +
			`<apikeys>.*?</apikeys>|<password>.*?</password>|<!--.*?-->`)
	})
	loginSetting = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)(_auth|authident|token|token-?helper|password|passwd|passphrase|secret|(api|access|\.)_?key|^\s*key)["']?\s*[=: ]`)
	})
	userinfo = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(https?://)[^/\s"'<]*@`) })
)

func withoutUserinfo(text string) string {
	if !strings.Contains(text, "@") {
		return text
	}
	return userinfo().ReplaceAllString(text, "$1")
}

// mayHoldLogin spares most settings the regular expressions.
func mayHoldLogin(text string) bool {
	lower := strings.ToLower(text)
	return slices.ContainsFunc([]string{"auth", "token", "pass", "secret", "key", "credential", "<servers", "__"}, func(cue string) bool {
		return strings.Contains(lower, cue)
	})
}

// withoutLogins returns the text of f with all else as it is.
func (f settingsFile) withoutLogins(text string) string {
	text = withoutUserinfo(text)
	if !mayHoldLogin(text) {
		return text
	}
	if strings.HasPrefix(strings.TrimSpace(text), "<") {
		return loginElements().ReplaceAllString(text, "")
	}
	var kept strings.Builder
	for line := range strings.Lines(text) {
		byName := f.logins != "" && !strings.HasPrefix(line, "BUNDLE_BUILD__") && regexp.MustCompile(f.logins).MatchString(strings.TrimSpace(line))
		// A tracked file names a variable, which the sandbox hides by itself.
		byVariable := f.inProject && strings.Contains(line, "${")
		if byVariable || !byName && !loginSetting().MatchString(line) {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

// Prepare fits a launch whose policy has the registries key to the user's
// settings: the managers get them without the logins, and with reach, the
// registries. hidden says whether the policy keeps a file from being read.
func (u User) Prepare(l *Launch, reach bool, hidden func(path string) bool) error {
	table := managers(u.Home)
	l.Command.Env = slices.Clone(l.Command.Env)
	settings := l.cleanEnvironment(table)
	if l.Policy.Network.Registries == sandbox.AllRegistries {
		for _, path := range u.projectSettings() {
			table = append(table, manager{files: []settingsFile{{path: path, inProject: true}}, markers: []marker{{}}})
		}
	}
	read := map[string]string{}
	for _, m := range table {
		for _, file := range m.files {
			text, known := read[file.path]
			if !known {
				text, _ = readSettings(file.path)
				read[file.path], settings = text, settings+text
			}
			if text == "" {
				continue
			}
			if clean := file.withoutLogins(text); clean != text || !file.inProject && hidden(file.path) {
				_, used := m.marker(u.Dirs...)
				used = used || m.namedIn(l.Command.Args)
				if err := l.substitute(file, clean, used); err != nil && used && l.Options.Warn != nil {
					l.Options.Warn(fmt.Sprintf("%s is hidden, and a copy without its logins can't be made: %v", file.path, err))
				}
			}
		}
	}
	l.adoptProxy(read[npmrcOf(u.Home)])
	mayBeLocal := strings.Contains(settings, "localhost") || strings.Contains(settings, "//127.") || strings.Contains(settings, "[::1]")
	switch {
	case !reach:
	case mayBeLocal:
		// The supervisor must know a port from the start.
		connect := &l.Policy.Network.Connect
		connect.Ports, connect.Hosts = slices.Clone(connect.Ports), slices.Clone(connect.Hosts)
		for _, entry := range u.Hosts() {
			if err := connect.Add(entry); err != nil {
				return err
			}
		}
	default:
		l.Options.Registries = u.Hosts
	}
	return nil
}

// cleanEnvironment takes the logins out of the managers' variables, and returns the rest.
func (l *Launch) cleanEnvironment(table []manager) (settings string) {
	kept := l.Command.Env[:0]
	for _, entry := range l.Command.Env {
		if slices.ContainsFunc(table, func(m manager) bool { return m.owns(entry) }) {
			name, _, _ := strings.Cut(entry, "=")
			if mayHoldLogin(name) && loginSetting().MatchString(name+"=") && !slices.Contains(l.Policy.PassEnv, name) {
				continue
			}
			entry = withoutUserinfo(entry)
			settings += entry
		}
		kept = append(kept, entry)
	}
	l.Command.Env = kept
	return settings
}

// substitute hides a file, also from a grant, and puts a clean copy in its place.
func (l *Launch) substitute(file settingsFile, clean string, used bool) error {
	actual := fspath.Real(file.path)
	l.Policy.Read.Deny = append(slices.Clip(l.Policy.Read.Deny), fspath.Escape(actual))
	dir := places.Registries.Dir()
	if dir == "" {
		return places.ErrNoHome
	}
	copied := filepath.Join(dir, fmt.Sprintf("%.8x%s", sha256.Sum256([]byte(clean)), filepath.Ext(file.path)))
	if !fspath.Exists(copied) {
		if err := writePrivate(copied, clean); err != nil {
			return err
		}
	}
	// Maven heeds its variable only from version 3.9 on.
	needed := used && (file.variable == "" || file.prefix != "")
	l.Options.StandIns = append(l.Options.StandIns, sandbox.StandIn{Path: actual, With: copied, Needed: needed})
	if file.variable != "" {
		l.setenv(file.variable, strings.TrimSpace(file.prefix+copied+" "+l.addedTo(file)))
	}
	return nil
}

// addedTo returns the value of a variable that holds more than the file's path.
func (l *Launch) addedTo(file settingsFile) string {
	if file.prefix == "" {
		return ""
	}
	return os.Getenv(file.variable)
}

// setenv replaces each spelling of a name, as npm takes any.
func (l *Launch) setenv(name, value string) {
	l.Command.Env = append(slices.DeleteFunc(slices.Clone(l.Command.Env), func(entry string) bool {
		return len(entry) > len(name) && strings.EqualFold(entry[:len(name)+1], name+"=")
	}), name+"="+value)
}

// adoptProxy has runok's proxy go on through one that only npm's settings name,
// since it takes that one's place.
func (l *Launch) adoptProxy(npmrc string) {
	for line := range strings.Lines(npmrc) {
		key, value, _ := strings.Cut(line, "=")
		variable := map[string]string{"proxy": "http_proxy", "https-proxy": "https_proxy"}[strings.TrimSpace(key)]
		value = strings.Trim(value, " \t\r\n\"'")
		if variable != "" && strings.Contains(value, "://") && os.Getenv(variable)+os.Getenv(strings.ToUpper(variable)) == "" {
			l.setenv(variable, value)
		}
	}
}

// namedIn says whether a command, which may be a shell with its line, mentions m's program.
func (m manager) namedIn(args []string) bool {
	return len(m.programs) > 0 && slices.ContainsFunc(args, func(arg string) bool { return strings.Contains(arg, m.programs[0]) })
}
