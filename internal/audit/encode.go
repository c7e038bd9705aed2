package audit

import (
	"bytes"
	"fmt"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/runok/runok/internal/mask"
)

const (
	// maxText is past the longest line that the gate judges, so that a line
	// which was cut is still refused when it is judged again.
	maxText = 4<<20 + 1024
	// maxEvaluationBytes bounds a record: each command of a line repeats the
	// text of those nested in it, and the redirects of those around it.
	maxEvaluationBytes = 4 << 20
)

// An encoder writes the records of one line. The zero value masks nothing.
type encoder struct {
	secrets *mask.Typed
	options json.Options
}

func newEncoder(line, cwd string, commands []Evaluation) *encoder {
	secrets := mask.InLine(bounded(line), func() *mask.Secrets { return mask.Find("", cwd) })
	for _, command := range commands {
		secrets.Command(command.Argv)
		for _, variable := range command.Env {
			secrets.Variable(variable.Name, variable.Value)
		}
	}
	return &encoder{secrets: secrets}
}

func bounded(text string) string { return text[:min(len(text), maxText)] }

// encode returns a value of format.go as JSON that is safe to cat.
func (e *encoder) encode(value any) ([]byte, error) {
	if e.options == nil {
		e.options = json.JoinOptions(lenient(), json.WithMarshalers(json.JoinMarshalers(
			json.MarshalToFunc(e.text), json.MarshalToFunc(e.textOrNull), json.MarshalToFunc(writeID))))
	}
	out, err := json.Marshal(value, e.options)
	return escapeUnprintable(out), err
}

// lenient takes a file name in any encoding, and whatever other writers left.
func lenient() json.Options {
	return json.JoinOptions(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true))
}

func (e *encoder) text(out *jsontext.Encoder, text string) error {
	return out.WriteToken(jsontext.String(e.masked(text)))
}

func (e *encoder) masked(text string) string {
	if text = bounded(text); e.secrets != nil {
		return e.secrets.Text(text)
	}
	return text
}

func (e *encoder) textOrNull(out *jsontext.Encoder, text orNull) error {
	if text == "" {
		return out.WriteToken(jsontext.Null)
	}
	return e.text(out, string(text))
}

func writeID(out *jsontext.Encoder, text id) error { return new(encoder).textOrNull(out, orNull(text)) }

func (e *encoder) decision(r *Record) *decisionJSON {
	meta := &r.Metadata
	record := &decisionJSON{
		Timestamp: stamp(r.Time), Client: meta.Client, Command: r.Command, Call: meta.Call, Action: actionOf(r.Outcome),
		Preset: orNull(r.Preset), Default: orNull(r.Default.String()),
		Metadata: metadataJSON{
			EndpointType: meta.EndpointType, SessionID: id(meta.SessionID), Cwd: orNull(meta.Cwd),
			ToolName: orNull(meta.ToolName), HookEventName: orNull(meta.HookEventName), ToolUseID: id(meta.ToolUseID),
		},
	}
	size := 0
	for i := range r.Evaluations {
		evaluation := e.encodeQuickly(evaluationOf(&r.Evaluations[i], len(r.Evaluations) == 1))
		if size += len(evaluation); size > maxEvaluationBytes {
			break
		}
		record.Evaluations = append(record.Evaluations, evaluation)
	}
	return record
}

// escapeUnprintable escapes what JSON may leave raw, but a terminal would act
// on. Valid JSON has such characters only inside strings.
func escapeUnprintable(text []byte) []byte {
	first := bytes.IndexFunc(text, func(r rune) bool { return r > '~' })
	if first < 0 {
		return text
	}
	out := text[:first:first]
	for _, r := range string(text[first:]) {
		if r <= '~' || unicode.IsGraphic(r) {
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out
}
