package schema

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

func TestUpstreamPresetsLoad(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "cases/presets"), "*.yml"))
	if len(files) == 0 {
		t.Fatal("there are no presets")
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
