package agent

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
)

// Mode is what a session is set to do, where that bears on the hook's allow.
type Mode uint8

// The modes.
const (
	Working Mode = iota
	// Planning is a mode in which the agent is to change nothing: plan mode, or a
	// read-only sandbox that a rewrite would leave.
	Planning
	// Screening is a mode in which the client has a model check each call.
	Screening
)

// Mode returns the mode that the session is in.
func (r *Request) Mode() Mode {
	if r.Client.mode == nil {
		return Working
	}
	return r.Client.mode(r)
}

func claudeMode(r *Request) Mode {
	switch r.payload.Get("permission_mode").Str() {
	case "plan":
		return Planning
	case "auto":
		return Screening
	}
	return Working
}

// copilotMode goes by the session's own record, as the payload has no mode, and
// by the flags until that is written.
func copilotMode(r *Request) Mode {
	// Each message of the user's states the mode, so this goes back one turn at most.
	mode, recorded := lastStated(filepath.Join(places.CopilotHome(places.Home()), "session-state", r.SessionID, "events.jsonl"), copilotModeIn)
	client := r.clientProcess()
	if mode == "plan" || !recorded && (client.has("--plan") || slices.Contains(client.values("--mode"), "plan")) {
		return Planning
	}
	return Working
}

// lastStated returns what the last line of a session's record that states it says.
func lastStated(record string, read func(line []byte) (string, bool)) (stated string, found bool) {
	file, err := os.OpenFile(record, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return "", false
	}
	defer func() { _ = file.Close() }()
	size, err := file.Seek(0, io.SeekEnd)
	for length := int64(64 << 10); err == nil && length <= 64<<20; length *= 4 {
		tail := make([]byte, min(length, size))
		_, err = file.ReadAt(tail, size-int64(len(tail)))
		for _, line := range slices.Backward(bytes.Split(tail, []byte("\n"))) {
			if stated, found := read(line); found {
				return stated, true
			}
		}
		if length >= size {
			break
		}
	}
	return "", false
}

func copilotModeIn(line []byte) (mode string, states bool) {
	var field string
	switch {
	case bytes.HasPrefix(line, []byte(`{"type":"session.mode_changed"`)):
		field = "newMode"
	case bytes.HasPrefix(line, []byte(`{"type":"user.message"`)):
		field = "agentMode"
	default:
		return "", false
	}
	event, err := wire.Value(line).Object()
	data, _ := event.Get("data").Object()
	return data.Get(field).Str(), err == nil
}

// codexMode finds the read-only sandbox that a ticket would take a line out of.
func codexMode(r *Request) Mode {
	if !r.SkipsPromptForTicket() {
		return Working
	}
	profile, _ := lastStated(r.payload.Get("transcript_path").Str(), func(line []byte) (string, bool) {
		if !bytes.Contains(line, []byte(`"type":"turn_context"`)) {
			return "", false
		}
		event, _ := wire.Value(line).Object()
		context, _ := event.Get("payload").Object()
		return string(context.Get("permission_profile")), event.Get("type").Str() == "turn_context"
	})
	if strings.Contains(profile, `"type":"restricted"`) && !strings.Contains(profile, `"access":"write"`) {
		return Planning
	}
	return Working
}
