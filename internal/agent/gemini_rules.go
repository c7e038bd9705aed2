package agent

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

// Gemini's ranks: a tier, plus the rule's priority from 0 to 999.
const (
	geminiExtensionTier = 2000
	geminiUserTier      = 4000
	geminiAdminTier     = 5000
	geminiConfirmRank   = geminiUserTier + 350
	geminiExcludeRank   = geminiUserTier + 400
)

// geminiRules reads the policy files, and the older lists in the settings.
func geminiRules(r *Request) (ruleSet, error) {
	var rd settings.Reader
	var set ruleSet
	home, system := places.Home(), places.GeminiSystemDir()
	addPolicies := func(tier int, paths ...string) {
		for _, path := range paths {
			if rest, ok := strings.CutPrefix(path, "~/"); ok {
				path = filepath.Join(home, rest)
			}
			files := []string{fspath.Dir(r.Start).Join(path)}
			if !strings.HasSuffix(path, ".toml") {
				files = rd.Files(files[0], ".toml")
			}
			for _, file := range files {
				for _, entry := range rd.TOML(file).Get("rule").List() {
					set = append(set, geminiRule(r, entry, file, tier)...)
				}
			}
		}
	}
	addPolicies(geminiUserTier, filepath.Join(places.GeminiHome(home), "policies"))
	addPolicies(geminiUserTier, toolList(r.clientProcess().values("--policy"))...)
	addPolicies(geminiAdminTier, filepath.Join(system, "policies"))
	addPolicies(geminiAdminTier, toolList(r.clientProcess().values("--admin-policy"))...)
	extensions, _ := filepath.Glob(filepath.Join(places.GeminiHome(home), "extensions", "*", "policies"))
	addPolicies(geminiExtensionTier, extensions...)
	for _, file := range []string{filepath.Join(system, "settings.json"), filepath.Join(places.GeminiHome(home), "settings.json"), filepath.Join(r.Start, ".gemini", "settings.json")} {
		root := rd.JSON(file)
		addPolicies(geminiUserTier, root.Get("policyPaths").Strings()...)
		addPolicies(geminiAdminTier, root.Get("adminPolicyPaths").Strings()...)
		set = append(set, geminiList(root.Get("tools", "exclude"), file, schema.Deny, geminiExcludeRank)...)
		set = append(set, geminiList(root.Get("tools", "confirmationRequired"), file, schema.Ask, geminiConfirmRank)...)
	}
	return set, rd.Err
}

func geminiList(list *settings.Value, file string, action schema.Action, rank int) ruleSet {
	var set ruleSet
	for _, entry := range list.Strings() {
		if tool, prefix := ToolRule(entry); tool == geminiShell || tool == "ShellTool" {
			set = append(set, rule{action: action, text: entry, origin: file, rank: rank, matches: startsWith(prefix)})
		}
	}
	return set
}

// geminiRule returns nothing for a rule that can't apply to this call.
func geminiRule(r *Request, entry *settings.Value, file string, tier int) ruleSet {
	tools := entry.Get("toolName").Strings()
	forShell := len(tools) == 0 || slices.Contains(tools, geminiShell) || slices.Contains(tools, "*")
	if !forShell || entry.Get("mcpName") != nil || entry.Get("subagent") != nil || entry.Get("toolAnnotations") != nil {
		return nil
	}
	if only := entry.Get("interactive"); only != nil && only.IsLiteral("true") == geminiIsHeadless(r) {
		return nil
	}
	if modes := entry.Get("modes").Strings(); len(modes) > 0 && !slices.Contains(modes, geminiMode(r)) && filepath.Base(file) != GeminiPolicyName {
		return nil
	}
	action, ok := schema.ParseAction(strings.TrimSuffix(entry.Get("decision").Str(), "_user"))
	if !ok {
		return nil
	}
	found := rule{action: action, origin: file, rank: tier}
	if priority := entry.Get("priority"); priority != nil {
		n, _ := strconv.Atoi(priority.Text)
		found.rank += n
	}
	var set ruleSet
	for _, prefix := range entry.Get("commandPrefix").Strings() {
		found.text, found.matches = "`"+prefix+"`", startsWith(strings.TrimRight(prefix, " "))
		set = append(set, found)
	}
	if set != nil {
		return set
	}
	expression := entry.Get("argsPattern").Str()
	found.text = "`" + cmp.Or(entry.Get("commandRegex").Str(), expression, geminiShell) + "`"
	if source := entry.Get("commandRegex").Str(); source != "" {
		expression = `\x00"command":"(?:` + source + ")"
	}
	pattern, err := regexp.Compile(expression)
	if err != nil {
		return nil // as Gemini does
	}
	found.matches = spelled(func(command string) bool { return pattern.MatchString(geminiArguments(r.input, command)) })
	return ruleSet{found}
}

// geminiMode is the approval mode in which the client was started. The hook is
// not told of a later change.
func geminiMode(r *Request) string {
	client := r.clientProcess()
	if client.has("--yolo", "-y") {
		return "yolo"
	}
	mode := append(client.values("--approval-mode"), "default")[0]
	return strings.Replace(mode, "auto_edit", "autoEdit", 1)
}

// geminiArguments writes the tool's input as a policy's pattern sees it.
func geminiArguments(input wire.Object, command string) string {
	members := []string{`"command":` + settings.Quote(command)}
	for name, value := range input.All {
		if name != "command" {
			members = append(members, settings.Quote(name)+":"+string(value))
		}
	}
	slices.Sort(members)
	return "{\x00" + strings.Join(members, "\x00,\x00") + "\x00}"
}
