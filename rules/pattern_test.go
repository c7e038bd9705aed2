package rules

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

const sampleDefinitions = `
definitions:
  paths:
    keys: [~/.ssh/id_rsa, .env]
  vars:
    zone: {values: [eu, us]}
    script: {type: path, values: [./bin/check]}
    build: {type: pattern, values: ['out/*', 'tmp -f']}
    fmt: {values: [gofmt, 'go tool fmt', {type: path, value: bin/fmt}, {type: pattern, value: 'npx [-y] fmt'}]}
  flag_groups:
    header: '-H|--header *'
    safe: '-X GET|HEAD'
    quiet: '-q|--quiet'
    color: '--color ?'
  aliases:
    k: [kubectl, 'kubectl --context *']
    kk: k
    ping: pong
    pong: ping
`

func TestPatternLanguage(t *testing.T) {
	type lines = []string
	for _, c := range []struct {
		pattern      string
		match, avoid lines
	}{
		// Words and wildcards.
		{`tool`, lines{`tool`, `"tool"`, `t\ool`}, lines{`tool a`, `Tool`, `tools`, `./tool`}},
		{"tool\ta  b", lines{`tool a b`}, lines{`tool b a`, `tool a`, `tool a b c`, `tool -v a b`}},
		{`tool a *`, lines{`tool a`, `tool a b c`, `tool -v a`}, lines{`tool b a`, `tool`}},
		{`tool * z`, lines{`tool z`, `tool a -b z`}, lines{`tool z a`}},
		{`tool a*z`, lines{`tool az`, `tool a/b/z`, `tool 'a z'`}, lines{`tool a z`, `tool azb`}},
		{`tool a\*`, lines{`tool 'a*'`}, lines{`tool ab`}},
		{`tool \? \; \! \\`, lines{`tool '?' ';' '!' '\'`}, lines{`tool a b c d`}},
		{`tool "a b" 'c|d'`, lines{`tool 'a b' 'c|d'`}, lines{`tool a b c`, `tool 'a b' c`}},
		{`tool "*"`, lines{`tool a`, `tool ''`}, lines{`tool`, `tool a b`}},
		{`tool --x="a b"`, lines{`tool --x= 'a b'`}, lines{`tool --x='a b'`}},
		{`tool get|list-*`, lines{`tool get`, `tool list-all`}, lines{`tool put`, `tool get list-all`}},
		{`tool !rm|del* *`, lines{`tool get`, `tool -v get rm`}, lines{`tool`, `tool rm`, `tool -v delete x`}},
		{`tool <file> x`, lines{`tool a x`, `tool -a x`}, lines{`tool x`, `tool a b x`}},
		{`tool ~/x`, lines{`tool ~/x`}, lines{`tool /home/dev/x`}},
		{`[ -d * ]`, lines{`[ -d a ]`}, lines{`[ -f a ]`}},
		{`[[ * ]]`, lines{`[[ -d a && -f b ]]`}, lines{`[ -d a ]`}},
		{`"[[" *`, lines{`[[ a == b ]]`}, lines{`test a`}},

		// The first word.
		{`a|b x`, lines{`a x`, `b x`}, lines{`c x`}},
		{`pre-* *`, lines{`pre-commit run`}, lines{`post-commit`}},
		{`/* *`, lines{`/opt/tool a`}, lines{`tool /a`}},
		{`* --help`, lines{`go --help`, `go mod tidy --help`}, lines{`go`, `go -h`}},
		{`"go run"|gorun *`, lines{`go run .`, `gorun .`}, lines{`go build`}},

		// Flags.
		{`tool -x *`, lines{`tool -x`, `tool a -x`, `tool -- -x`, `tool -x=1`}, lines{`tool a`, `tool -xy`}},
		{`tool --dry-* *`, lines{`tool a --dry-run`}, lines{`tool --wet`}},
		{`tool -o|--out f`, lines{`tool -o f`, `tool --out f`, `tool --out=f`, `tool -o=f`, `tool -of`}, lines{`tool f -o`, `tool -o g`, `tool --outf`}},
		{`tool -o * *`, lines{`tool a -o f b`}, lines{`tool a -o`, `tool a`}},
		{`tool -X !GET *`, lines{`tool -X PUT u`}, lines{`tool -X GET u`, `tool u`}},
		{`tool api -X GET *`, lines{`tool -X GET api u`, `tool api u -X GET`}, lines{`tool -X GET web`}},
		{`tool -n ?`, lines{`tool -n`, `tool -n3`, `tool -n=3`}, lines{`tool`, `tool -n 3`}},
		{`tool -e "-v" *`, lines{`tool f -e -v`}, lines{`tool f -e -x`}},
		{`tool "-v" *`, lines{`tool -v a`}, lines{`tool a -v`}},
		{`tool !-w|--write *`, lines{`tool`, `tool -r a`}, lines{`tool a -w`, `tool --write=a`, `tool -rw`}},
		{`tool [-f] a`, lines{`tool a`, `tool -f a`, `tool a -f`}, lines{`tool -g a`}},
		{`tool [-X GET] *`, lines{`tool u`, `tool u -X GET`}, lines{`tool -X PUT u`, `tool -XPUT`, `tool -X=PUT`}},
		{`tool [-C *] log`, lines{`tool log`, `tool -C d log`}, lines{`tool -C log`, `tool -C d e log`}},
		{`tool a -- *`, lines{`tool a -- b`}, lines{`tool a b -- c`, `tool -- a`}},
		{`tool -- a *`, lines{`tool -- a -v`}, lines{`tool -- -v a`}},

		// Placeholders and aliases.
		{`cat <path:keys>`, lines{`cat .env`, `cat ./a/../.env`, `cat /src/app/.env`, `cat ~/.ssh/id_rsa`}, lines{`cat a/.env`, `cat .env x`}},
		{`cat <path:undefined>`, nil, lines{`cat a`, `cat`}},
		{`ship <var:zone>`, lines{`ship eu`}, lines{`ship asia`, `ship -v eu`}},
		{`ship [--to <var:zone>]`, lines{`ship`, `ship --to us`, `ship --to=us`}, lines{`ship --to asia`}},
		{`lua <var:script>`, lines{`lua bin/check`, `lua /src/app/bin/check`}, lines{`lua check`}},
		{`clean <var:build> x`, lines{`clean out/a x`, `clean tmp x -f`}, lines{`clean tmp x`, `clean src x`}},
		{`<var:fmt> -l *`, lines{`gofmt -l .`, `go tool fmt -l`, `./bin/fmt -l`, `npx -y fmt -l`}, lines{`go tool -l`, `fmt -l`}},
		{`<var:undefined> *`, nil, lines{`tool`}},
		{`get <flag:header> u`, lines{`get -H a u --header=b`, `get -Ha u`}, lines{`get u`}},
		{`get <flag:safe> u`, lines{`get -X HEAD u`}, lines{`get -X GET -X PUT u`}},
		{`get <flag:quiet> <flag:color>`, lines{`get --color -q --quiet`, `get -q --color=no`}, lines{`get -q --color no`}},
		{`tool <opts> <vars> go`, lines{`tool go`, `tool -n 1 --all -0 A=1 go`, `tool -0 go`}, lines{`tool -n go`}},
		{`k get *`, lines{`kubectl get a`, `kubectl --context x get a`}, lines{`k get a`, `kubectl delete a`}},
		{`kk top`, lines{`kubectl top`}, lines{`kk top`, `k top`}},
		{`ping`, lines{`ping`}, lines{`pong`}},
	} {
		var cases []string
		for _, line := range c.match {
			cases = append(cases, "allow "+line)
		}
		for _, line := range c.avoid {
			cases = append(cases, "deny "+line)
		}
		expect(t, oneRule(schema.Allow, c.pattern)+sampleDefinitions, cases...)
	}
}

func TestBadPatternsAreRefusedWithTheirPlace(t *testing.T) {
	for pattern, cause := range map[string]string{
		`tool "a`:             "never closed",
		`tool [-f`:            "never closed",
		`tool <a`:             "never closed",
		`tool [a [b]]`:        "don't nest",
		`tool a||b`:           "empty alternative",
		`tool a|`:             "empty alternative",
		`"a b"|"" c`:          "empty alternative",
		`tool !`:              "needs a word",
		`tool ?`:              "only follow a flag",
		`tool <>`:             "no placeholder",
		`tool <a|b>`:          "no placeholder",
		`!tool`:               "must start with",
		`[-f] tool`:           "must start with",
		`<path:keys>`:         "must start with",
		`tool <flag:nope>`:    "undefined flag group",
		`tool [<flag:quiet>]`: "can't stand in",
		`tool [<var:build>]`:  "can't stand in",
	} {
		_, err := compileYAML(t, oneRule(schema.Allow, pattern)+sampleDefinitions)
		var placed *schema.Error
		if !errors.As(err, &placed) || placed.Pos.Line != 2 || !strings.Contains(placed.Cause, cause) {
			t.Errorf("%s: got %v, want an error on line 2 that says %q", pattern, err, cause)
		}
	}
}

func TestUnusedDefinitionsAreChecked(t *testing.T) {
	for _, definitions := range []string{
		`flag_groups: {a: word}`,
		`flag_groups: {a: '-f a b'}`,
		`vars: {a: {type: pattern, values: ['x [-f']}}`,
		`vars: {a: {type: pattern, values: ['x <opts>']}}`,
		`wrappers: ['run "<cmd>']`,
	} {
		if _, err := compileYAML(t, "definitions: {"+definitions+"}"); err == nil {
			t.Errorf("%s: accepted", definitions)
		}
	}
}

func TestUndefinedNamesWarn(t *testing.T) {
	warnings := mustCompile(t, "rules:\n  - deny: 'cat <path:kyes>'\n  - deny: 'ship <var:zoen>'").Warnings()
	if len(warnings) != 2 || !strings.HasPrefix(warnings[0], "runok.yml:2:11: <path:kyes> is not defined") {
		t.Errorf("got %q", warnings)
	}
}

func TestMatchesRecordWildcardsAndAliases(t *testing.T) {
	for _, c := range []struct {
		pattern, line   string
		tokens, aliases []string
	}{
		{`git [-C *] log *`, `git -C d log -p a`, []string{"d", "-p", "a"}, nil},
		{`git tag -n ?`, `git tag -n3`, []string{"3"}, nil},
		{`* *`, `git status`, []string{"status"}, nil},
		{`kk get *`, `kubectl get a`, []string{"a"}, []string{"kk", "k"}},
	} {
		matches := verdictOn(mustCompile(t, oneRule(schema.Allow, c.pattern)+sampleDefinitions), c.line).Matches
		if len(matches) != 1 || !slices.Equal(matches[0].Tokens, c.tokens) || !slices.Equal(matches[0].Aliases, c.aliases) {
			t.Errorf("%s: got %+v, want tokens %q and aliases %q", c.pattern, matches, c.tokens, c.aliases)
		}
	}
}

// FuzzPattern checks that any text is compiled or refused, that matching ends,
// and that a deny catches whatever the same pattern would allow.
func FuzzPattern(f *testing.F) {
	for _, seed := range [][2]string{
		{`git [-C *] push -f|--force *`, `git -C a push -uf`},
		{`"go run"|gorun <flag:header> !-x *`, `go run -H a "$b"`},
		{`<var:fmt> <opts> <vars> -- <path:keys>`, `npx fmt -a b A=1 -- .env`},
		{`* --color ? <var:build> \* '-'`, `a --color=1 out/x '*' -`},
		{`k [a "`, `xargs kubectl`},
	} {
		f.Add(seed[0], seed[1])
	}
	base, _, err := schema.Decode("runok.yml", []byte(sampleDefinitions))
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, pattern, line string) {
		judge := func(action schema.Action) *Verdict {
			config := *base
			config.Rules = []schema.Rule{{Action: action, Pattern: schema.Text{Value: pattern}}}
			set, err := Compile(&config, sampleProject())
			if err != nil {
				t.Skip()
			}
			if _, err := set.Lint(); err != nil {
				t.Fatal(err)
			}
			return verdictOn(set, line)
		}
		if judge(schema.Allow).Action == schema.Allow && judge(schema.Deny).Action != schema.Deny {
			t.Errorf("allow: %q matches %q, but deny does not", pattern, line)
		}
	})
}

func TestAnEmptyProjectResolvesNoPathAndAllowsNothingByOne(t *testing.T) {
	config, _, err := schema.Decode("runok.yml", []byte(`
definitions: {paths: {keys: [key]}, guards: {files: {secrets: [key]}}}
rules: [{deny: 'rm <path:keys>'}, {allow: 'cat *', guard: files}, {allow: 'ls <path:keys>'}]
`))
	if err != nil {
		t.Fatal(err)
	}
	for _, project := range []Project{{}, {Root: sampleRoot}} {
		set, err := Compile(config, project)
		if err != nil {
			t.Fatal(err)
		}
		for line, want := range map[string]schema.Action{"rm key": schema.Deny, "cat key": schema.Ask, "ls other": schema.Ask} {
			if got := verdictOn(set, line).Action; got != want {
				t.Errorf("%s: got %s, want %s", line, got, want)
			}
		}
	}
}
