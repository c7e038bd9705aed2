package audit

import (
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// Each call of an agent's writes a decision and an ending, in a new process, where
// learning a type's tags costs half a millisecond. So those two are spelled out
// here, and a test holds them to the tags.

// object writes the members of one JSON object.
type object struct {
	*encoder
	out []byte
}

func (o *object) name(name string) {
	if o.out[len(o.out)-1] != '{' {
		o.out = append(o.out, ',')
	}
	o.out = append(append(append(o.out, '"'), name...), `":`...)
}

func (o *object) literal(name, value string) {
	o.name(name)
	o.out = append(o.out, value...)
}

func (o *object) quote(text string) {
	// The error is for invalid UTF-8, which is replaced.
	o.out, _ = jsontext.AppendQuote(o.out, text)
}

func (o *object) plain(name, text string) {
	o.name(name)
	o.quote(text)
}

func (o *object) text(name, text string) { o.plain(name, o.masked(text)) }

func (o *object) textIfAny(name, text string) {
	if text != "" {
		o.text(name, text)
	}
}

func (o *object) textOrNull(name string, text orNull) {
	if text == "" {
		o.literal(name, "null")
	} else {
		o.text(name, string(text))
	}
}

func (o *object) id(name string, text id) {
	masking := o.encoder
	o.encoder = new(encoder)
	o.textOrNull(name, orNull(text))
	o.encoder = masking
}

func (o *object) within(members func()) {
	o.out = append(o.out, '{')
	members()
	o.out = append(o.out, '}')
}

func (o *object) object(name string, members func()) {
	o.name(name)
	o.within(members)
}

func (o *object) list(name string, length int, item func(index int)) {
	o.literal(name, "[")
	for i := range length {
		if i > 0 {
			o.out = append(o.out, ',')
		}
		item(i)
	}
	o.out = append(o.out, ']')
}

func (o *object) texts(name string, texts []string) {
	o.list(name, len(texts), func(i int) { o.quote(o.masked(texts[i])) })
}

func (o *object) textsIfAny(name string, texts []string) {
	if len(texts) > 0 {
		o.texts(name, texts)
	}
}

func objectsIfAny[Item any](o *object, name string, items []Item, members func(*Item)) {
	if len(items) > 0 {
		o.list(name, len(items), func(i int) { o.within(func() { members(&items[i]) }) })
	}
}

// quick is a record that writes itself.
type quick interface{ members(*object) }

func (e *encoder) encodeQuickly(record quick) []byte {
	o := &object{e, make([]byte, 0, 1024)}
	o.within(func() { record.members(o) })
	return escapeUnprintable(o.out)
}

func (r *decisionJSON) members(o *object) {
	o.plain("timestamp", string(r.Timestamp))
	o.textIfAny("client", r.Client)
	o.text("command", r.Command)
	if call := r.Call; call != nil {
		o.object("tool", func() {
			o.text("kind", call.Tool)
			o.texts("targets", call.Targets)
			if call.Searches {
				o.literal("searches", "true")
			}
		})
	}
	o.action(r.Action)
	o.textOrNull("sandbox_preset", r.Preset)
	o.textOrNull("default_action", r.Default)
	o.object("metadata", func() {
		meta := &r.Metadata
		o.text("endpoint_type", meta.EndpointType)
		o.id("session_id", meta.SessionID)
		o.textOrNull("cwd", meta.Cwd)
		o.textOrNull("tool_name", meta.ToolName)
		o.textOrNull("hook_event_name", meta.HookEventName)
		o.id("tool_use_id", meta.ToolUseID)
	})
	o.list("command_evaluations", len(r.Evaluations), func(i int) { o.out = append(o.out, r.Evaluations[i]...) })
}

func (o *object) action(action actionJSON) {
	o.object("action", func() {
		o.text("type", action.Type)
		if detail := action.Detail; detail != nil {
			o.object("detail", func() {
				if o.textOrNull("message", detail.Message); detail.FixSuggestion != nil {
					o.textOrNull("fix_suggestion", *detail.FixSuggestion)
				}
			})
		}
	})
}

func (r *evaluationJSON) members(o *object) {
	o.text("command", r.Command)
	o.textIfAny("original_command", r.Original)
	o.action(r.Action)
	objectsIfAny(o, "matched_rules", r.Matches, func(match *matchJSON) {
		o.text("action_kind", match.Action)
		o.text("pattern", match.Pattern)
		o.texts("matched_tokens", match.Tokens)
	})
	o.textIfAny("eval_type", r.Type)
	objectsIfAny(o, "env", r.Env, func(variable *variableJSON) {
		o.text("name", variable.Name)
		o.textOrNull("value", variable.Value)
	})
	o.textsIfAny("argv", r.Argv)
	objectsIfAny(o, "redirects", r.Redirects, func(redirect *redirectJSON) {
		o.text("redirect_type", redirect.Type)
		o.text("operator", redirect.Operator)
		o.text("target", redirect.Target)
		if redirect.Descriptor == nil {
			o.literal("descriptor", "null")
		} else {
			o.literal("descriptor", strconv.Itoa(*redirect.Descriptor))
		}
	})
	if r.Pipe != (pipeJSON{}) {
		o.object("pipe", func() {
			o.literal("stdin", strconv.FormatBool(r.Pipe.Stdin))
			o.literal("stdout", strconv.FormatBool(r.Pipe.Stdout))
		})
	}
	o.textsIfAny("alias_chain", r.Aliases)
}

func (r *ranJSON) members(o *object) {
	o.plain("kind", string(r.Kind))
	o.plain("timestamp", string(r.Timestamp))
	o.textOrNull("cwd", r.Cwd)
	o.text("command", r.Command)
	o.literal("exit_status", strconv.Itoa(r.ExitStatus))
	o.literal("duration_ms", strconv.FormatInt(r.Millis, 10))
}
