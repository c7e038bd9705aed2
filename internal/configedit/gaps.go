package configedit

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/schema"
)

// AcceptGaps returns a config file with enforcement.accept_gaps added at its end.
func AcceptGaps(file []byte, gaps []string) ([]byte, error) {
	text, encoding := fileedit.DecodeText(file)
	key := "enforcement: {accept_gaps: [" + strings.Join(gaps, ", ") + "]}"
	newline := "\n"
	if bytes.Contains(text, []byte("\r\n")) {
		newline = "\r\n"
	}
	if len(text) > 0 && !bytes.HasSuffix(text, []byte("\n")) {
		text = slices.Concat(text, []byte(newline))
	}
	text = slices.Concat(text, []byte(key+newline))
	if config, _, err := schema.Decode("runok.yml", text); err != nil || len(config.Enforcement.AcceptGaps) != len(gaps) {
		return nil, errors.New("it has an enforcement key already, or is no plain block of keys; answer no, and add `" + key + "` by hand")
	}
	return encoding.Encode(text), nil
}
