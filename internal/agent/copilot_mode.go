package agent

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/runok/runok/internal/agent/wire"
	"github.com/runok/runok/internal/places"
)

// copilotMode goes by the session's own record, as the payload has no mode, and
// by the flags until that is written.
func copilotMode(r *Request) Mode {
	mode, recorded := lastCopilotMode(filepath.Join(places.CopilotHome(places.Home()), "session-state", r.SessionID, "events.jsonl"))
	client := r.clientProcess()
	if mode == "plan" || !recorded && (client.has("--plan") || slices.Contains(client.values("--mode"), "plan")) {
		return Planning
	}
	return Working
}

// lastCopilotMode reads the record from its end. Each message of the user's
// states the mode, so it need not go back further than one turn.
func lastCopilotMode(record string) (mode string, recorded bool) {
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
			if mode, states := copilotModeIn(line); states {
				return mode, true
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
