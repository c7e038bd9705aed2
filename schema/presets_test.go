package schema

import (
	"os"
	"path/filepath"
	"testing"
)

func TestUpstreamPresetsLoad(t *testing.T) {
	files, _ := filepath.Glob("../../shared/cases/presets/*.yml")
	if len(files) == 0 {
		t.Skip("no copy of upstream's presets in ../shared/cases/presets")
	}
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		config, warnings, err := Decode(file, data)
		if err != nil || len(warnings) > 0 {
			t.Fatal(warnings, err)
		}
		if _, err := config.Validate(); err != nil || len(config.Rules)+len(config.Definitions.Wrappers) == 0 {
			t.Errorf("%s: %d rules, %v", file, len(config.Rules), err)
		}
	}
}
