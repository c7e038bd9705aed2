package places

import (
	"path/filepath"
	"runtime"
)

// AgentSettings lists every file or folder whose change would switch a client's
// hook off, or turn it against the user. The paths need not exist, and root is
// empty where there is no project. It does no I/O.
func AgentSettings(home, root string) []string {
	paths := make([]string, 0, 48)
	add := func(dir string, names ...string) {
		if !filepath.IsAbs(dir) {
			return
		}
		for _, name := range names {
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	add(ClaudeHome(home), "settings.json", "settings.local.json", "remote-settings.json")
	add(CodexHome(home), "hooks.json", "config.toml", "rules")
	add(GeminiHome(home), "settings.json", "trustedFolders.json", "policies")
	add(CopilotHome(home), "hooks", "settings.json", "config.json")
	add(OpencodeHome(home), "plugins", "plugin", "opencode.json", "opencode.jsonc", "config.json")
	add(CursorHome(home), "hooks.json", "cli-config.json")
	// An agent in a container is often root.
	paths = append(paths, ClaudeSystemDir(), CodexSystemDir, GeminiSystemDir(), CopilotSystemDir())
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

// ClaudeHome returns the folder of the user's Claude Code settings.
func ClaudeHome(home string) string { return envDir("CLAUDE_CONFIG_DIR", home, ".claude") }

// CodexHome returns the folder of the user's Codex settings.
func CodexHome(home string) string { return envDir("CODEX_HOME", home, ".codex") }

// CopilotHome returns the folder of the user's Copilot CLI settings.
func CopilotHome(home string) string { return envDir("COPILOT_HOME", home, ".copilot") }

// CursorHome returns the folder of the user's Cursor settings.
func CursorHome(home string) string { return join(home, ".cursor") }

// GeminiHome returns the folder of the user's Gemini CLI settings.
func GeminiHome(home string) string { return join(envDir("GEMINI_CLI_HOME", home, "."), ".gemini") }

// OpencodeHome returns the folder of the user's opencode settings.
func OpencodeHome(home string) string {
	return join(envDir("XDG_CONFIG_HOME", home, ".config"), "opencode")
}

// CodexSystemDir holds an administrator's settings for Codex.
const CodexSystemDir = "/etc/codex"

// ClaudeSystemDir holds an administrator's settings for Claude Code.
func ClaudeSystemDir() string { return systemDir("claude-code", "ClaudeCode") }

// GeminiSystemDir holds an administrator's settings for Gemini CLI.
func GeminiSystemDir() string { return systemDir("gemini-cli", "GeminiCli") }

// CopilotSystemDir holds an administrator's settings for Copilot CLI.
func CopilotSystemDir() string { return systemDir("github-copilot", "GitHubCopilot") }

func systemDir(linux, mac string) string {
	if runtime.GOOS == "darwin" {
		return "/Library/Application Support/" + mac
	}
	return "/etc/" + linux
}
