package rules

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/runok/runok/schema"
)

func TestADenyInAnotherFormHoldsAndIsFlagged(t *testing.T) {
	for _, pattern := range []string{
		"make wipe:*", "make:*", "Bash(make wipe:*)", "Bash(make wipe *)", "Bash(make wipe*)", "Bash(make wipe all)", "Bash", "Shell(make)",
		"shell(make wipe)", "run_shell_command(make wipe)", "Bash(rm:*), Bash(make wipe:*)", "Bash(rm:*),Bash(make wipe:*)",
		"make nuke *\nmake wipe *\n", "- rm *\n# and\n- make wipe *", "rm *\r\nmake wipe:*", "make nuke * make wipe *", "rm *, make wipe *",
		"rm *,make wipe *", "rm *; make wipe *", "cd * && make wipe *", "rm *|make wipe *", "make nuke|make wipe *", "rm * or make wipe *",
		`"make wipe" *`, "`make wipe all`", "$ make wipe all", "make wipe * # never", "make wipe ...", "make wipe \u2026",
	} {
		config := oneRule(schema.Deny, pattern)
		expect(t, config, "deny make wipe all")
		if warnings := mustCompile(t, config).Warnings(); len(warnings) != 1 || !strings.HasPrefix(warnings[0], "runok.yml:2:") {
			t.Errorf("%q: warnings %q", pattern, warnings)
		}
		// To guess at an allow would loosen the config.
		expect(t, oneRule(schema.Allow, pattern), "deny make wipe all")
	}
}

func TestAPatternThatCanMatchNothingIsFlagged(t *testing.T) {
	for _, pattern := range []string{
		"Read(.env)", "WebFetch(domain:example.com)", "mcp__tracker__delete", "FORCE=1 make *", "^make wipe", `make\s+wipe`, "echo * > /etc/*",
		"make {wipe,nuke} *", "make (wipe|nuke) *", "make wipe && *",
	} {
		if warnings := mustCompile(t, oneRule(schema.Deny, pattern)).Warnings(); len(warnings) != 1 {
			t.Errorf("%q: warnings %q", pattern, warnings)
		}
	}
}

func TestSoundPatternsAreLeftAlone(t *testing.T) {
	for _, pattern := range []string{
		"git push\n  --force *", "git push origin :*", `git commit -m "a, b; c"`, `find * -exec rm {} \; *`, "find * -exec rm {} ; *", `"go fmt"|gofmt *`,
		`"/Applications/My App/run" *`, "go test ./...", "rm .*", "curl http://localhost:*", "npm run test:*",
		"bundle exec rake db:*", "./gradlew :app:*", "docker pull alpine:*", "make wipe:**", "docker ps --format {{.A}},{{.B}}",
		"dd * of=/dev/sd*", "bash *", "sudo * rm *", "git git|hg *", "cut -d, *",
	} {
		if warnings := mustCompile(t, oneRule(schema.Deny, pattern)).Warnings(); len(warnings) > 0 {
			t.Errorf("%q: warnings %q", pattern, warnings)
		}
	}
	expect(t, oneRule(schema.Deny, "npm run deploy:*"), "deny npm run deploy:prod", "ask npm run deploy", "ask npm run deploy -- -y", "allow npm run build")
}

func TestAliasesThatMultiplyAreRefusedBeforeTheyAreSpelledOut(t *testing.T) {
	var config strings.Builder
	config.WriteString("rules: [{allow: 'a0 *'}]\ndefinitions:\n  aliases:\n")
	for level := range 5 {
		fmt.Fprintf(&config, "    a%d: [%s]\n", level, strings.Repeat(fmt.Sprintf("'a%d x y z', ", level+1), 20))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := compileYAML(t, config.String())
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), "aliases expand") || used > 8<<20 {
		t.Errorf("got %v, after %d bytes", err, used)
	}
}

func TestAnyTextHasAnIntent(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"Bash(", ")", "a", " ", "\t", "\n", "*", ":*", ",", ";", "|", "...", `"`, "`", "$ ", "- ", "#", "&&", "=", "{", "}"})
	rapid.Check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOfN(pieces, 0, 12).Draw(t, "pieces"), "")
		if meant := intentOf(text); len(meant.patterns) > 0 && meant.mistake.cause == "" && !meant.unsure {
			t.Fatalf("%q holds as %q with no warning", text, meant.patterns)
		}
	})
}
