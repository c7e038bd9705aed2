package doctor

import (
	"encoding/json"
	"io"

	"github.com/runok/runok/internal/agent/install"
)

// WriteJSON writes the report as one object, for scripts.
func (r Report) WriteJSON(w io.Writer) error {
	type finding struct {
		Section string `json:"section"`
		Level   string `json:"level"`
		Text    string `json:"text"`
		Fix     string `json:"fix,omitempty"`
	}
	levels := [...]string{install.OK: "ok", install.Warn: "warn", install.Fail: "fail"}
	findings := []finding{}
	for _, section := range r {
		for _, f := range section.findings {
			findings = append(findings, finding{section.title, levels[f.Level], f.Text, f.Fix})
		}
	}
	return json.NewEncoder(w).Encode(struct {
		Protected bool      `json:"protected"`
		Findings  []finding `json:"findings"`
	}{!r.Failed(), findings})
}
