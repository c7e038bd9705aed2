package install

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/runok/runok/internal/agent"
	"github.com/runok/runok/internal/agent/settings"
)

const (
	// hookTimeout, in seconds, is well past the hook's own deadline.
	hookTimeout   = "30"
	writtenByInit = "Written by `runok init`, which replaces this file. `runok init --uninstall` removes it."
)

// Site is where and how a hook is installed.
type Site struct {
	Home string
	// Project is the project's folder, or "" for the user's own settings.
	Project string
	// Here is the folder in which an agent would be started.
	Here string
	// Binary is the path of runok, and Config the -c to give it, if any.
	Binary, Config string
	// original is the running program, where Binary is only a copy of it.
	original string
	// TrackApprovals adds a hook after the command, for the audit log.
	TrackApprovals bool
}

// dir returns the client's folder in this scope.
func (s Site) dir(user func(home string) string, project string) string {
	if s.Project != "" {
		return filepath.Join(s.Project, project)
	}
	return user(s.Home)
}

// sharesUserFiles reports whether a project's hook has a user-level one beside
// it, which still needs the files that both use.
func (s Site) sharesUserFiles(hookFile func(Site) string) bool {
	var rd settings.Reader
	return s.Project != "" && slices.ContainsFunc(rd.JSON(hookFile(Site{Home: s.Home})).Get("hooks").List(),
		func(list *settings.Value) bool { return len(s.hooksIn(list)) > 0 })
}

// hook is one handler in a client's list for an event.
type hook struct {
	handler                  *settings.Value
	entryIndex, handlerIndex int
	matcher, command         string
	// ours says that it calls runok, this one or upstream's. program is then that
	// word, and config the -c as it was written.
	ours            bool
	program, config string
}

// handlersIn lists the handlers of an event. An entry is a group of them, or
// one by itself.
func (s Site) handlersIn(list *settings.Value) []hook {
	var hooks []hook
	for i, entry := range list.List() {
		handlers := []*settings.Value{entry}
		if inner := entry.Get("hooks"); inner != nil {
			handlers = inner.Items
		}
		for j, handler := range handlers {
			h := hook{handler: handler, entryIndex: i, handlerIndex: j, matcher: entry.Get("matcher").Str(),
				command: cmp.Or(handler.Str(), handler.Get("command").Str(), handler.Get("bash").Str())}
			s.recognize(&h)
			hooks = append(hooks, h)
		}
	}
	return hooks
}

// hooksIn lists the handlers of an event that call runok.
func (s Site) hooksIn(list *settings.Value) []hook {
	return slices.DeleteFunc(s.handlersIn(list), func(h hook) bool { return !h.ours })
}

// recognize looks for `runok hook`, or the older `runok check`, as the command
// that gets the payload.
func (s Site) recognize(h *hook) {
	file, err := syntax.NewParser().Parse(strings.NewReader(h.command), "")
	if err != nil || len(file.Stmts) != 1 {
		return
	}
	command := file.Stmts[0].Cmd
	if list, ok := command.(*syntax.BinaryCmd); ok && list.Op == syntax.OrStmt {
		command = list.X.Cmd
	}
	call, ok := command.(*syntax.CallExpr)
	if !ok || len(call.Args) < 2 {
		return
	}
	words := make([]string, len(call.Args))
	for i, word := range call.Args {
		words[i] = h.command[word.Pos().Offset():word.End().Offset()]
		if value, joined := strings.CutPrefix(words[i], "--config="); joined {
			h.config = value
		} else if i > 0 && (words[i-1] == "-c" || words[i-1] == "--config") {
			h.config = words[i]
		}
	}
	h.program = s.expand(words[0])
	isRunok := h.program == s.Binary || strings.HasPrefix(filepath.Base(h.program), "runok")
	h.ours = isRunok && (slices.Contains(words, "hook") || slices.Contains(words, "check"))
}

// hookCommand returns the command to install. It keeps the -c of a hook that it
// replaces, whose user would otherwise lose their rules.
func (s Site) hookCommand(client string, old []hook) string {
	command := agent.Quote(s.Binary) + " hook --agent " + client
	switch {
	case s.Config != "":
		return command + " -c " + agent.Quote(s.Config)
	case len(old) > 0 && old[0].config != "":
		return command + " -c " + old[0].config
	}
	return command
}

func group(matcher, handler string) string {
	return object("matcher", text(matcher), "hooks", "["+handler+"]")
}

// setHooks makes entries the only ones of an event that call runok. They take
// the places of those that did, as the position of a hook can matter.
func (s Site) setHooks(d *settings.Document, event string, entries ...string) {
	list := func() *settings.Value { return d.Get("hooks", event) }
	for i := 0; i < len(list().List()); i++ {
		entry := list().Items[i]
		alone := &settings.Value{Items: []*settings.Value{entry}}
		ours := s.hooksIn(alone)
		switch {
		case len(ours) == 0:
		case len(ours) < len(s.handlersIn(alone)):
			d.Remove(entry.Get("hooks"), func(v *settings.Value) bool {
				return slices.ContainsFunc(ours, func(h hook) bool { return h.handler == v })
			})
		case len(entries) == 0:
			d.Remove(list(), func(v *settings.Value) bool { return v == entry })
			i--
		default:
			if entry.Compact() != entries[0] {
				d.Replace(entry, entries[0])
			}
			entries = entries[1:]
		}
	}
	if len(entries) > 0 {
		d.Add(d.Ensure(settings.Array, "hooks", event), "", entries...)
	}
}

// dropHooks removes every call of runok, and the lists that this leaves empty.
func (s Site) dropHooks(d *settings.Document) {
	for _, list := range d.Get("hooks").List() {
		if len(s.hooksIn(list)) > 0 {
			s.setHooks(d, list.Key)
			d.Prune("hooks", list.Key)
		}
	}
}

// object joins keys and JSON texts, leaving out the empty ones. It is "" if
// all are.
func object(pairs ...string) string {
	var members []string
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			members = append(members, `"`+pairs[i]+`":`+pairs[i+1])
		}
	}
	if members == nil {
		return ""
	}
	return "{" + strings.Join(members, ",") + "}"
}

// text returns a JSON string, or "" for an empty one.
func text(s string) string {
	if s == "" {
		return ""
	}
	return settings.Quote(s)
}
