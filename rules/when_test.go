package rules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

func TestAConditionSeesWhatThePatternTook(t *testing.T) {
	for _, c := range [][3]string{
		{`get -X * *`, `get u -X PUT -H a`, `flags == {"X": "PUT", "H": null} && args == ["u", "a"]`},
		{`ship <var:zone>`, `ship us`, `vars == {"zone": "us"}`},
		{`ship [<var:zone>] eu`, `ship eu`, `vars == {}`},
		{`clean <var:build>`, `clean tmp -f`, `vars.build == "tmp"`},
		{`<var:fmt> *`, `go tool fmt a`, `vars.fmt == "go tool fmt"`},
		{`get <flag:header> <flag:quiet>`, `get -H a -q --header=b`, `flag_groups.header == ["a", "b"] && flag_groups.quiet == [""] && flag_groups.safe == []`},
		{`cat *`, `cat`, `paths.keys == ["/home/dev/.ssh/id_rsa", "/src/app/.env"] && definitions.paths == paths`},
		{`rm *`, `rm out/a`, `definitions.vars.build.exists(p, glob_matches(p, args[0]))`},
		{`ls`, `ls`, `fs.cwd == "/src/app" && fs.home == "/home/dev"`},
		{`ls *`, `xargs ls a`, `args == ["a"]`},
	} {
		expect(t, fmt.Sprintf("rules: [{allow: %q, when: %q}]", c[0], c[2])+sampleDefinitions, "allow "+c[1])
		expect(t, fmt.Sprintf("rules: [{allow: %q, when: %q}]", c[0], "!("+c[2]+")")+sampleDefinitions, "ask "+c[1])
	}
}

func TestAFailingConditionNeverAllowsAndNeverHidesADeny(t *testing.T) {
	costly := strings.Repeat("[1,2,3,4,5,6,7,8,9,10].all(x, ", 7) + "true" + strings.Repeat(")", 7)
	for _, when := range []string{`env.RUNOK_UNSET == "a"`, `args[`, `nope`, `1`, `1 / 0 == 1`, `"a".matches("(")`, costly} {
		for _, action := range []schema.Action{schema.Allow, schema.Ask, schema.Deny} {
			config := fmt.Sprintf("defaults: {action: allow}\nrules: [{deny: 'tool a'}, {%s: 'tool *', when: %q}, {allow: 'tool *'}, {deny: 'tool b'}]", action, when)
			expect(t, config, "ask tool", "deny tool a", "deny tool b", "deny tool; tool a", "allow other")
			if v := verdictOn(mustCompile(t, config), "tool"); v.Err == nil || !strings.HasPrefix(v.Reason, "runok.yml:2:") {
				t.Errorf("%s: the reason does not point at the condition: %q", when, v.Reason)
			}
		}
	}
}

func TestAConditionIsCompiledOnlyWhenItsPatternMatches(t *testing.T) {
	set := mustCompile(t, `rules: [{allow: 'a', when: 'true'}, {allow: 'a b', when: 'true'}]`)
	verdictOn(set, "a")
	if set.rules[0].when == nil || set.rules[1].when != nil {
		t.Errorf("compiled: %v and %v", set.rules[0].when, set.rules[1].when)
	}
}

func TestAnUnknownWordMayBeWhatAConditionLooksFor(t *testing.T) {
	expect(t, `
defaults: {action: allow}
definitions: {flag_groups: {field: '-f|--field *'}}
rules:
  - {deny: 'deploy *', when: '"prod" in args'}
  - {deny: 'git commit *', when: '"no-verify" in flags'}
  - {ask: 'api <flag:field> *', when: 'flag_groups.field.exists(f, f.startsWith("query=mutation"))'}
  - {deny: 'sleep *', when: 'shell.loop_kind == "while"'}
`, "deny deploy prod", "allow deploy test", "ask deploy $x", "deny x=prod; deploy $x", "allow sleep $x",
		`ask deploy "p$x"`, `allow deploy "test-$x"`, `allow git commit -m "$x"`, `ask git commit "$x"`, `ask git commit "--no-$x"`, "ask git commit -m $x",
		`allow api -f query={a} -f "id=$x"`, `allow api --field=id="$x"`, `ask api -f "query=$x"`, `ask api --field=query="$x"`)
}
