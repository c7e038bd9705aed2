package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/runok/runok/internal/gate"
)

var errHookRequest = errors.New("the input is a hook's request")

// stdinInputs returns the lines that stdin asks about.
func stdinInputs(text []byte) (inputs []gate.Input, err error) {
	trimmed := bytes.TrimSpace(text)
	if len(trimmed) == 0 {
		return nil, errors.New("no commands provided on stdin; give one as an argument, or pipe some in")
	}
	dir, _ := os.Getwd()
	// In a group of commands the brace is followed by a blank and a command.
	if rest, ok := bytes.CutPrefix(trimmed, []byte("{")); ok && (bytes.HasPrefix(rest, []byte(`"`)) || startsWithObject(trimmed)) {
		lines, err := requestedLines(trimmed)
		for _, line := range lines {
			inputs = append(inputs, gate.Input{Line: line, Dir: dir})
		}
		return inputs, err
	}
	if inputs, err = gate.Statements(string(text), dir); err == nil && len(inputs) == 0 {
		return nil, errors.New("no commands provided on stdin: it holds only comments")
	}
	return inputs, err
}

func startsWithObject(text []byte) bool {
	var object json.RawMessage
	return json.NewDecoder(bytes.NewReader(text)).Decode(&object) == nil
}

// requestedLines reads one JSON object, or several as in JSON Lines.
func requestedLines(text []byte) (lines []string, err error) {
	for decoder := json.NewDecoder(bytes.NewReader(text)); ; {
		var object map[string]json.RawMessage
		if err = decoder.Decode(&object); errors.Is(err, io.EOF) {
			return lines, nil
		}
		if _, isHook := object["tool_name"]; isHook && lines == nil {
			return nil, errHookRequest
		}
		var line string
		if err == nil {
			line, err = requestedLine(object)
		}
		if err != nil {
			return nil, fmt.Errorf("JSON object %d on stdin: %w", len(lines)+1, err)
		}
		lines = append(lines, line)
	}
}

func requestedLine(object map[string]json.RawMessage) (string, error) {
	raw, found := object["command"]
	if !found {
		return "", errors.New(`unknown input format: it needs "command", or "tool_name" as in a hook's request`)
	}
	var line *string
	if err := json.Unmarshal(raw, &line); err != nil || line == nil {
		return "", errors.New(`"command" must be a string`)
	}
	return *line, nil
}
