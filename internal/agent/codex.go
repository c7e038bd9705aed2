package agent

import (
	"slices"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
)

const codexName = "codex"

// Codex is OpenAI's Codex.
var Codex = &Client{
	Name:     codexName,
	Title:    "Codex",
	Programs: []string{"codex"},
	sent:     func(payload wire.Object) bool { return payload.Get("turn_id") != nil },
	// The payload's cwd is the model's choice. The hook itself runs in the
	// session's folder, which is what Decode falls back on.
	decode: func(*Request) {},
	encode: encodeCodex,
	asking: codexAsking,
	rules:  codexRules,
	edits:  codexPatch,
	mode:   codexMode,
	tools: []tool{
		{name: "Bash", form: runs, fields: "command"},
		{name: "view_image", form: reads, fields: "path"},
		{name: "apply_patch", form: patches, fields: "command"},
	},
	MCPPrefix:     "mcp__",
	mcpSeparator:  "__",
	hasTicketRule: func(r *Request) bool { return CodexTakesTickets(places.Home(), r.Binary) },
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
func codexAsking(r *Request, rewritten bool) Asking {
	unattended := r.payload.Get("permission_mode").Str() == "bypassPermissions" ||
		r.clientProcess().has("exec", "e", "--ignore-rules")
	// After its prompt Codex keeps its own sandbox, in which ours can't nest there.
	cannotNest := rewritten && r.SkipsPromptForTicket()
	if unattended || cannotNest || !CodexPrompts(places.Home(), r.Binary) {
		return CannotAsk
	}
	return AskByPrefix
}

// CodexPrompts reports whether Codex has a working rule that prompts for [Rewrite.Ask].
func CodexPrompts(home, binary string) bool { return codexDecides(home, binary, "--ask") == schema.Ask }

// CodexTakesTickets reports whether Codex has a working rule that runs
// [Rewrite.Allowed] outside its own sandbox.
func CodexTakesTickets(home, binary string) bool {
	return codexDecides(home, binary, "--allowed") == schema.Allow
}

func codexDecides(home, binary, flag string) schema.Action {
	var rd settings.Reader
	set := codexRulesIn(&rd, places.CodexHome(home))
	// One file that Codex can't read makes it drop them all.
	if rd.Err != nil || Quote(binary) != binary {
		return 0
	}
	return set.winner(plainSubject(binary, "sandbox", flag)).action
}

// codexPatch returns the files that a command changes if it is nothing but an
// apply_patch call, which Codex carries out itself unless it is rewritten.
func codexPatch(command, dir string) (files []string, ok bool) {
	first, body, _ := strings.Cut(strings.TrimSpace(command), "\n")
	if move, rest, found := strings.Cut(first, " && "); found {
		target, isMove := strings.CutPrefix(move, "cd ")
		word, _ := NextWord(target)
		if !isMove || target != Quote(word) && target != singleQuote(word) {
			return nil, false
		}
		dir, first = fspath.Dir(dir).Join(word), rest
	}
	program, delimiter, _ := strings.Cut(first, "<<")
	if program = strings.TrimRight(program, " "); program != "apply_patch" && program != "applypatch" {
		return nil, false
	}
	delimiter = strings.Trim(delimiter, " ")
	name, _ := NextWord(delimiter)
	inert := delimiter == "'"+name+"'" || delimiter == `"`+name+`"` || delimiter == name && !strings.ContainsAny(body, "$`\\")
	lines := strings.Split(body, "\n")
	if !inert || Quote(name) != name || name[0] == '-' || lines[0] != "*** Begin Patch" {
		return nil, false
	}
	for _, file := range patchedFiles(body) {
		files = append(files, fspath.Dir(dir).Join(file))
	}
	return files, slices.Index(lines, name) == len(lines)-1
}
