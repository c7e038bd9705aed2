package config

import (
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/config/codec"
	"github.com/runok/runok/schema"
)

var update = flag.Bool("update", false, "write builtin.bin from builtin/*.yml")

// compilePacks also checks that each pack is valid on its own.
func compilePacks(t *testing.T) []byte {
	entries, err := packSources.ReadDir("builtin")
	must(t, err)
	var compiled []byte
	add := func(name string, config *schema.Config) {
		encoded := codec.Encode(config, nil)
		compiled = append(fmt.Appendf(compiled, "%s %d\n", name, len(encoded)), encoded...)
	}
	for _, entry := range entries {
		name := strings.TrimSuffix(entry.Name(), ".yml")
		r := &resolver{scope: BuiltinScope, keepTests: true, packsFromSource: true}
		r.top(builtinPrefix + name)
		l := &loader{set: &Set{}, packs: packs{}}
		layer, err := l.layer("", r.err(), r.files)
		must(t, err)
		if warnings := append(r.warnings, l.set.Warnings...); len(warnings) > 0 {
			t.Fatal(warnings)
		}
		add(name, r.files[len(r.files)-1].config)
		if name == recommended {
			for _, part := range layer.Files {
				layer.Config.Extends = append(layer.Config.Extends, schema.Text{Value: part})
			}
			add(mergedRecommended, layer.Config)
		}
	}
	return compiled
}

func TestCompiledPacksAreCurrent(t *testing.T) {
	compiled := compilePacks(t)
	if *update {
		must(t, os.WriteFile("builtin.bin", compiled, 0o644))
	} else if string(compiled) != compiledPacks {
		t.Fatal("builtin.bin is stale; run: go generate ./internal/config")
	}
}

func TestCompiledPacksEqualTheirSources(t *testing.T) {
	newWorld(t)
	for _, name := range Packs() {
		fromSource, err := LoadForTest(builtinPrefix + name)
		must(t, err)
		stripTests(fromSource.Base.Config)
		compiled, err := Load(Request{File: builtinPrefix + name})
		must(t, err)
		if !reflect.DeepEqual(compiled.Base, fromSource.Base) {
			t.Errorf("pack %s differs from its YAML", name)
		}
	}
}

func TestAPackReachedTwiceIsMergedOnce(t *testing.T) {
	w := newWorld(t)
	want := len(w.load(Request{}).Base.Config.Rules)
	for _, name := range append(Packs(), recommended) {
		if !slices.Contains(w.load(Request{File: "builtin:recommended"}).Base.Files, builtinPrefix+name) {
			continue
		}
		w.write(userFile, "extends: [builtin:"+name+", builtin:recommended]")
		w.write("project/runok.yml", "extends: [builtin:recommended, builtin:"+name+"]")
		w.trust("project")
		if got := len(w.load(Request{}).Base.Config.Rules); got != want {
			t.Errorf("with builtin:%s twice there are %d rules, want %d", name, got, want)
		}
	}
}
