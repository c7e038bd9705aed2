package mask

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
)

const (
	// maxFile is how much of a file is read.
	maxFile = 256 << 10
	// The search of a project looks into maxFolders at most, down to sureDepth.
	// Below the first level it lists them only until it has spent its budget, in
	// which a folder costs as much as folderCost entries; then it tries the usual
	// names. It goes deeper only while half of the budget is left.
	sureDepth  = 2
	maxFolders = 400
	budget     = 2000
	folderCost = 30
	maxEntries = 2000
)

// Find returns the secrets that a line could print in dir, a folder of the
// project at root: those of the project's env and key files, this process's
// environment, shell profiles, the settings of git, Maven, Gradle and the agents.
// A file that can't be read is left out, as the line can't read it either. An empty
// root stands for the repository that holds dir.
func Find(root, dir string) *Secrets {
	if root == "" {
		root = cmp.Or(places.Top(dir), dir)
	}
	s := Shapes()
	eachProjectFile(root, dir, s.learnProjectFile)
	if worktree := places.Top(dir); worktree != "" && !fspath.SameFile(worktree, root) {
		eachProjectFile(worktree, dir, s.learnProjectFile)
	}
	s.learnEnvironment(os.Environ())
	for _, path := range settingsFiles(root) {
		s.learnSettings(readFile(path), false)
	}
	return s
}

// EnvFilesHoldSecret reports whether an env file of the project at root has a
// value that looks secret.
func EnvFilesHoldSecret(root string) bool {
	s := &Secrets{cues: map[uint32][]cue{}}
	eachProjectFile(root, root, func(path string) {
		if IsEnvFile(path) {
			s.learnProjectFile(path)
		}
	})
	return len(s.cues) > 0
}

// IsEnvFile reports whether path is named as a project's file of settings is.
// Samples, which hold no real value, are not.
func IsEnvFile(path string) bool {
	name := strings.ToLower(filepath.Base(path))
	switch filepath.Ext(name) {
	case ".example", ".sample", ".template", ".tpl", ".dist", ".defaults", ".schema", ".ts", ".js", ".md":
		return false
	}
	switch strings.TrimSuffix(name, ".env") {
	case "example", "sample", "template", ".example", ".sample":
		return false
	case ".envrc", ".flaskenv", ".secrets":
		return true
	}
	return strings.HasSuffix(name, ".env") || hasAnyPrefix(name, ".env.", ".env-", ".env_", ".envrc.", ".dev.vars")
}

// IsSecretFile reports whether path is named as an env file or a key file is.
func IsSecretFile(path string) bool { return IsEnvFile(path) || isKeyFile(filepath.Base(path)) }

func isKeyFile(name string) bool {
	switch name {
	case ".npmrc", ".pypirc", "auth.json", "credentials.json", "secrets.json", "secrets.yml", "secrets.yaml", "secrets.toml",
		"local.settings.json", "id_rsa", "id_dsa", "id_ecdsa", "id_ed25519":
		return true
	}
	switch filepath.Ext(name) {
	case ".pem", ".key", ".p8", ".tfvars":
		return true
	case ".json":
		return hasAnyPrefix(name, "service-account", "service_account", "serviceAccount", "client_secret")
	}
	return false
}

func hasAnyPrefix(text string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

func (s *Secrets) learnProjectFile(path string) {
	text, name := readFile(path), filepath.Base(path)
	if strings.Contains(text, "PRIVATE KEY") {
		s.learnPrivateKey(name, text)
	}
	switch lone := strings.TrimSpace(text); {
	case IsEnvFile(name):
		eachVariable(text, func(name, value string) { s.learn(name, value, true) })
	case filepath.Ext(name) == ".key" && len(lone) >= minRandom && only(strings.TrimRight(lone, "="), tokenByte):
		s.addSecret(name, lone)
	default:
		s.learnSettings(text, strings.HasPrefix(name, "secrets."))
	}
}

func (s *Secrets) learnSettings(text string, secretFile bool) {
	eachSetting(text, func(found setting) {
		// In a profile, "token: ..." is as likely a comment or a part of a script.
		if found.tight || secretFile || !isPlain(found.value) {
			s.learn(found.name, found.value, secretFile)
		}
	})
	for line := range strings.Lines(text) {
		if !hasAnyPrefix(strings.TrimSpace(line), "set ", "setenv ") {
			continue
		}
		// fish and csh put no sign between the name and the value.
		if words := strings.Fields(line); len(words) >= 3 {
			s.learn(words[len(words)-2], strings.Trim(words[len(words)-1], `"'`), false)
		}
	}
}

func settingsFiles(root string) []string {
	var paths []string
	add := func(dir string, names ...string) {
		for _, name := range names {
			if filepath.IsAbs(dir) {
				paths = append(paths, dir+"/"+name)
			}
		}
	}
	home := places.Home()
	add(home, ".bashrc", ".bash_profile", ".bash_aliases", ".profile", ".gitconfig", ".m2/settings.xml", ".gradle/gradle.properties")
	add(cmp.Or(os.Getenv("ZDOTDIR"), home), ".zshrc", ".zshenv", ".zprofile", ".zshrc.local")
	add(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config")), "fish/config.fish", "git/config")
	add(places.ClaudeHome(home), "settings.json", "settings.local.json")
	add(places.CodexHome(home), "config.toml")
	add(places.GeminiHome(home), "settings.json", ".env")
	add(places.CursorHome(home), "mcp.json")
	add(places.CopilotHome(home), "mcp-config.json")
	add(places.OpencodeHome(home), "opencode.json", "opencode.jsonc")
	add(places.MainTree(fspath.Links{}, root), ".git/config")
	add(root, ".mcp.json", ".claude/settings.json", ".claude/settings.local.json",
		".codex/config.toml", ".gemini/settings.json", ".cursor/mcp.json", ".vscode/mcp.json", "opencode.json")
	return paths
}

// eachProjectFile calls visit with the env and key files near the top of the
// project, and with those in dir and in the folders above it.
func eachProjectFile(root, dir string, visit func(path string)) {
	if !filepath.IsAbs(root) {
		return
	}
	listed, spent := map[string]bool{}, 0
	list := func(folder string) (subfolders []string) {
		entries := readFolder(folder)
		listed[folder], spent = true, spent+folderCost+len(entries)
		for _, entry := range entries {
			switch name := entry.Name(); {
			case entry.IsDir() && mayHoldSettings(name):
				subfolders = append(subfolders, filepath.Join(folder, name))
			case !entry.IsDir() && IsSecretFile(name):
				visit(filepath.Join(folder, name))
			}
		}
		return subfolders
	}
	level := list(root)
	if fspath.Dir(root).Holds(places.Home()) {
		level = nil // It is no project, and macOS asks before anyone lists ~/Documents.
	}
	for depth := 1; len(level) > 0; depth++ {
		var below []string
		for _, folder := range level[:min(len(level), maxFolders)] {
			switch {
			case depth == 1, depth <= sureDepth && spent < budget, spent < budget/2:
				below = append(below, list(folder)...)
			case depth <= sureDepth:
				visitUsualFiles(folder, visit)
			}
		}
		level = below
	}
	for ; fspath.Dir(root).Holds(dir) && !listed[dir]; dir = filepath.Dir(dir) {
		list(dir)
	}
}

func visitUsualFiles(folder string, visit func(path string)) {
	for _, name := range [...]string{"/.env", "/.env.local", "/.env.development", "/.env.production"} {
		if unix.Access(folder+name, unix.F_OK) == nil {
			visit(folder + name)
		}
	}
}

// mayHoldSettings leaves out what tools make, where other people's samples lie.
func mayHoldSettings(folder string) bool {
	switch folder {
	case "node_modules", "vendor", "target", "dist", "out", "coverage", "venv", "site-packages", "__pycache__", "testdata", "fixtures":
		return false
	case ".devcontainer", ".vercel", ".streamlit", ".docker", ".secrets":
		return true
	}
	return folder[0] != '.'
}

func readFolder(path string) []os.DirEntry {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_DIRECTORY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	folder := os.NewFile(uintptr(fd), path)
	defer folder.Close()
	entries, _ := folder.ReadDir(maxEntries)
	return entries
}

// readFile returns the start of a regular file, or "". Opening a FIFO, which
// some secret managers put in place of .env, would take its one delivery.
func readFile(path string) string {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return ""
	}
	defer file.Close()
	data := make([]byte, min(info.Size(), maxFile))
	n, _ := io.ReadFull(file, data)
	return string(data[:n])
}
