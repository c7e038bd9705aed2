package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/shparse"
)

var errHookRequest = errors.New("the input is a hook's request")

// stdinInputs returns the lines that stdin asks about.
func stdinInputs(text []byte) ([]gate.Input, error) {
	lines, err := stdinLines(text)
	if err != nil {
		return nil, err
	}
	dir, _ := os.Getwd()
	inputs := make([]gate.Input, len(lines))
	for i, line := range lines {
		inputs[i] = gate.Input{Line: line, Dir: dir}
	}
	return inputs, nil
}

func stdinLines(text []byte) ([]string, error) {
	trimmed := bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\ufeff")))
	if len(trimmed) == 0 {
		return nil, errors.New("no commands provided on stdin; give one as an argument, or pipe some in")
	}
	var object map[string]json.RawMessage
	if trimmed[0] == '{' && json.Unmarshal(trimmed, &object) == nil {
		line, err := requestedLine(object)
		return []string{line}, err
	}
	statements, err := shparse.Statements(string(text))
	if err == nil && len(statements) == 0 {
		return nil, errors.New("no commands provided on stdin: it holds only comments")
	}
	return statements, err
}

func requestedLine(object map[string]json.RawMessage) (string, error) {
	if _, isHook := object["tool_name"]; isHook {
		return "", errHookRequest
	}
	raw, found := object["command"]
	if !found {
		return "", errors.New(`unknown input format: the JSON object needs "command", or "tool_name" as in a hook's request`)
	}
	var line *string
	if err := json.Unmarshal(raw, &line); err != nil || line == nil {
		return "", errors.New(`"command" must be a string`)
	}
	return *line, nil
}
