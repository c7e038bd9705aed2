package agent

import (
	"path/filepath"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const (
	codexName    = "codex"
	codexMatcher = "^Bash$"
)

var codex = Client{
	Name:     codexName,
	Title:    "Codex",
	programs: []string{"codex"},
	home:     places.CodexHome,
	sent:     func(payload wire.Object) bool { return payload.Get("turn_id") != nil },
	// The payload's cwd is the model's choice. The hook itself runs in the
	// session's folder, which is what Decode falls back on.
	decode:   func(*Request) {},
	encode:   encodeCodex,
	asking:   codexAsking,
	rules:    codexRules,
	edits:    codexPatch,
	hookFile: codexHooks,
	install:  installCodex,
	remove:   removeCodex,
	inspect:  inspectCodex,
}

// encodeCodex gives the only replies that Codex does not count as failures.
func encodeCodex(r *Request, reply Reply) wire.Value {
	switch {
	case r.Event == Permission && reply.Action == schema.Allow:
		return hookSpecific(nil, "PermissionRequest", wire.Object{}.With("decision", wire.Value(`{"behavior":"allow"}`)))
	case reply.Action == schema.Deny:
		return encodeClaude(r, reply)
	case reply.Command != "":
		return encodeClaude(r, Reply{Action: schema.Allow, Command: reply.Command})
	}
	return nil
}

// codexAsking counts only on a rule in the user's own folder: a project's are
// not loaded unless Codex trusts it, and the command would then just run.
func codexAsking(r *Request, _ bool) Asking {
	unattended := r.payload.Get("permission_mode").Str() == "bypassPermissions" ||
		r.clientProcess().has("exec", "e", "--ignore-rules")
	if unattended || !codexPrompts(places.Home(), r.Binary) {
		return CannotAsk
	}
	return AskByPrefix
}

func codexPrompts(home, binary string) bool {
	var rd reader
	set := rd.codexRulesIn(places.CodexHome(home))
	// One file that Codex can't read makes it drop them all.
	return rd.err == nil && quote(binary) == binary && set.winner(plainSubject(binary, "sandbox", "--ask")).action == schema.Ask
}

func codexHooks(s Site) string  { return filepath.Join(s.dir(places.CodexHome, ".codex"), "hooks.json") }
func codexConfig(s Site) string { return filepath.Join(places.CodexHome(s.Home), "config.toml") }
func codexRulesFile(s Site) string {
	return filepath.Join(places.CodexHome(s.Home), "rules", "runok.rules")
}

func installCodex(p *Plan, s Site) {
	before := p.text(codexHooks(s))
	p.editJSON(codexHooks(s), func(d *settings.Document) {
		entry := group(codexMatcher, blockingHook(s.hookCommand(codexName, s.hooksIn(d.Get("hooks", "PreToolUse")))))
		s.setHooks(d, "PreToolUse", entry)
		s.setHooks(d, "PermissionRequest", entry)
	})
	p.syncCodexTrust(s, before)
	p.write(codexRulesFile(s), "# "+writtenByInit+"\n"+
		"# A hook can't ask in Codex, so runok rewrites a command to this prefix.\n"+
		`prefix_rule(pattern=[`+settings.Quote(s.Binary)+`, "sandbox", "--ask"], decision="prompt", justification="runok asks before this command runs")`+"\n")
}

func removeCodex(p *Plan, s Site) {
	before := p.text(codexHooks(s))
	p.restoreJSON(codexHooks(s), s.dropHooks)
	p.syncCodexTrust(s, before)
	if !s.sharesUserFiles(codexHooks) {
		p.delete(codexRulesFile(s))
	}
}

func inspectCodex(s Site) []Finding {
	var rd reader
	path := codexHooks(s)
	hooks := s.hooksIn(rd.json(path).Get("hooks", "PreToolUse"))
	if len(hooks) == 0 {
		return rd.findings()
	}
	findings := s.checkHook(path, hooks[0], "Bash")
	if hooks[0].handler.Get("onFailure").Str() != "block" {
		findings = append(findings, s.failsOpen())
	}
	config := rd.toml(codexConfig(s))
	state := config.Get("hooks", "state", codexTrustKey(path, "PreToolUse", hooks[0]))
	switch {
	case state.Get("trusted_hash").Str() != codexTrustHash("PreToolUse", hooks[0]):
		findings = append(findings, Finding{Fail, "Codex does not trust the hook, and skips it without a word", s.reinstall() + ", or trust it with /hooks in Codex"})
	case state.Get("enabled").IsLiteral("false"):
		findings = append(findings, Finding{Fail, "the hook is disabled in " + codexConfig(s), "enable it with /hooks in Codex"})
	}
	for _, feature := range []string{"hooks", "codex_hooks"} {
		if config.Get("features", feature).IsLiteral("false") {
			findings = append(findings, Finding{Fail, "features." + feature + " switches all hooks off", "remove it from " + codexConfig(s)})
		}
	}
	if s.Project != "" && config.Get("projects", s.Project, "trust_level").Str() != "trusted" {
		findings = append(findings, Finding{Fail, "Codex does not trust this project, and so ignores its hooks", "start codex here, and trust the folder"})
	}
	if !codexPrompts(s.Home, s.Binary) {
		fix := s.reinstall()
		if quote(s.Binary) != s.Binary {
			fix = "move runok to a path of letters, digits and dashes, and " + fix
		}
		findings = append(findings, Finding{Warn, "Codex has no working rule to prompt for runok, so an ask needs `runok approve`", fix})
	}
	return append(findings, rd.findings()...)
}

// codexPatch returns the files that a command changes if it is nothing but an
// apply_patch call, which Codex carries out itself unless it is rewritten.
func codexPatch(command, dir string) (files []string, ok bool) {
	first, body, _ := strings.Cut(strings.TrimSpace(command), "\n")
	if move, rest, found := strings.Cut(first, " && "); found {
		target, isMove := strings.CutPrefix(move, "cd ")
		word, _ := nextWord(target)
		if !isMove || target != quote(word) && target != singleQuote(word) {
			return nil, false
		}
		dir, first = fspath.Dir(dir).Join(word), rest
	}
	program, delimiter, _ := strings.Cut(first, "<<")
	if program = strings.TrimRight(program, " "); program != "apply_patch" && program != "applypatch" {
		return nil, false
	}
	delimiter = strings.Trim(delimiter, " ")
	name, _ := nextWord(delimiter)
	inert := delimiter == "'"+name+"'" || delimiter == `"`+name+`"` || delimiter == name && !strings.ContainsAny(body, "$`\\")
	lines := strings.Split(body, "\n")
	if !inert || quote(name) != name || name[0] == '-' || lines[0] != "*** Begin Patch" {
		return nil, false
	}
	for i, line := range lines {
		if line == name {
			return files, i == len(lines)-1
		}
		for _, marker := range []string{"*** Add File: ", "*** Update File: ", "*** Delete File: ", "*** Move to: "} {
			if file, found := strings.CutPrefix(strings.TrimSpace(line), marker); found {
				files = append(files, fspath.Dir(dir).Join(strings.TrimSpace(file)))
			}
		}
	}
	return nil, false
}
