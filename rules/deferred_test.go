package rules

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

func TestEachBuiltinPatternParsesAndIsFoundByItsPrograms(t *testing.T) {
	packs, _ := filepath.Glob("../internal/config/builtin/*.yml")
	deferred := 0
	for _, pack := range packs {
		text, err := os.ReadFile(pack)
		if err != nil {
			t.Fatal(err)
		}
		config, _, err := schema.Decode(builtinFiles+filepath.Base(pack), text)
		if err != nil {
			t.Fatal(err)
		}
		set, err := Compile(config, Project{})
		if err != nil {
			t.Fatal(err)
		}
		for i := range set.rules {
			r := &set.rules[i]
			if r.programs.text == "" {
				continue
			}
			deferred++
			for _, p := range set.patternsOf(r) {
				for name := range p.head.alternatives() {
					if name = strings.ReplaceAll(name, "*", "any"); !r.programs.mayHold([]string{name}) {
						t.Errorf("%s would be skipped for %s", r.Pattern.Value, name)
					}
				}
			}
		}
	}
	if deferred < 100 {
		t.Errorf("only %d rules are deferred", deferred)
	}
}
