package agent

import (
	"os"
	"path/filepath"
)

// SettingsPaths lists every file or folder whose change would switch a
// client's hook off, or turn it against the user. The paths need not exist,
// and root is empty where there is no project. It does no I/O.
func SettingsPaths(home, root string) []string {
	paths := make([]string, 0, 48)
	add := func(dir string, names ...string) {
		if !filepath.IsAbs(dir) {
			return
		}
		for _, name := range names {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	add(claudeHome(home), "settings.json", "settings.local.json", "remote-settings.json")
	add(codexHome(home), "hooks.json", "config.toml", "rules")
	add(geminiHome(home), "settings.json", "trustedFolders.json", "policies")
	add(copilotHome(home), "hooks", "settings.json", "config.json")
	add(opencodeHome(home), "plugins", "plugin", "opencode.json", "opencode.jsonc", "config.json")
	add(cursorHome(home), "hooks.json", "cli-config.json")
	add(StateDir(home), ".")
	// An agent in a container is often root.
	paths = append(paths, claudeSystemDir(), codexSystemDir, geminiSystemDir(), copilotSystemDir())
	add(root,
		".claude/settings.json", ".claude/settings.local.json",
		".codex/hooks.json", ".codex/config.toml", ".codex/rules",
		".gemini/settings.json", ".gemini/policies",
		".github/hooks", ".github/copilot/settings.json", ".github/copilot/settings.local.json",
		".opencode/plugins", ".opencode/plugin", ".opencode/opencode.json", ".opencode/opencode.jsonc",
		"opencode.json", "opencode.jsonc",
		".cursor/hooks.json", ".cursor/cli.json")
	return paths
}

// StateDir is where the hook keeps what must outlast one call, such as a
// person's approvals. It is among the [SettingsPaths].
func StateDir(home string) string {
	return filepath.Join(envDir("XDG_STATE_HOME", home, ".local/state"), "runok")
}

func claudeHome(home string) string  { return envDir("CLAUDE_CONFIG_DIR", home, ".claude") }
func codexHome(home string) string   { return envDir("CODEX_HOME", home, ".codex") }
func copilotHome(home string) string { return envDir("COPILOT_HOME", home, ".copilot") }
func cursorHome(home string) string  { return filepath.Join(home, ".cursor") }

func geminiHome(home string) string {
	return filepath.Join(envDir("GEMINI_CLI_HOME", home, "."), ".gemini")
}

func opencodeHome(home string) string {
	return filepath.Join(envDir("XDG_CONFIG_HOME", home, ".config"), "opencode")
}

// envDir returns the folder that a variable names, else its usual place.
func envDir(variable, home, usual string) string {
	if dir := os.Getenv(variable); filepath.IsAbs(dir) {
		return dir
	}
	return filepath.Join(home, usual)
}
