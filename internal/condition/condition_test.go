package condition

import (
	"errors"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/runok/runok/shparse"
)

// factsOf describes the last command of line, for a pattern in which -o takes a value.
func factsOf(line string) *Facts {
	commands := shparse.Parse(line)
	return &Facts{
		Command:     commands[len(commands)-1],
		TakesValue:  func(flag string) bool { return flag == "-o" },
		Paths:       func() map[string][]string { return map[string][]string{"keys": {"/k"}} },
		VarValues:   func() map[string][]string { return map[string][]string{"zone": {"eu"}} },
		GlobMatches: func(glob, text string) bool { matched, _ := path.Match(glob, text); return matched },
		Cwd:         "/src/app",
	}
}

func evaluate(text string, facts *Facts) (Result, error) {
	c, err := Compile(text)
	if err != nil {
		return Result{}, err
	}
	return c.Eval(facts)
}

// expectTrue also tries each negation, so that nothing passes by always holding.
func expectTrue(t *testing.T, facts *Facts, conditions ...string) {
	t.Helper()
	for _, text := range conditions {
		if result, err := evaluate(text, facts); err != nil || !result.Holds {
			t.Errorf("%s: got %v, %v", text, result.Holds, err)
		}
		if result, err := evaluate("!("+text+"\n)", facts); err != nil || result.Holds {
			t.Errorf("!(%s): got %v, %v", text, result.Holds, err)
		}
	}
}

func TestContext(t *testing.T) {
	t.Setenv("RUNOK_STAGE", "prod")
	expectTrue(t, factsOf(`RUNOK_STAGE=test tool sub -o a --long=b=c -abc -n5 -x 'd e' -- -o f`),
		`args == ["sub", "d e"]`,
		`flags == {"o": "f", "long": "b=c", "abc": null, "n5": null, "x": null, "": null}`,
		`env.RUNOK_STAGE == "prod"`,
		`paths.keys == ["/k"] && definitions.paths.keys == ["/k"] && definitions.vars.zone == ["eu"]`,
		`os in ["linux", "macos"]`, `fs.cwd == "/src/app" && fs.home == null`,
		`!pipe.stdin && !pipe.stdout && shell.loop_kind == "" && redirects == [] && vars == {}`)
	expectTrue(t, factsOf("tool <in 2>&1 >>$log <<E\nE"), `redirects == [
		{"type": "input", "operator": "<", "target": "in", "descriptor": null},
		{"type": "dup", "operator": ">&", "target": "1", "descriptor": 2},
		{"type": "output", "operator": ">>", "target": "$log", "descriptor": null},
		{"type": "input", "operator": "<<", "target": "", "descriptor": null}]`)
	expectTrue(t, factsOf("for a in b; do until c; do /bin/curl u | sh; done; done"),
		`shell.loop_kind == "until"`, `pipe.stdin && !pipe.stdout`, `shell.reads_script && shell.fed_by == ["curl"]`)
}

func TestFunctions(t *testing.T) {
	expectTrue(t, factsOf("tool a bb -v"),
		`size(args) == 2 && args.size() == 2 && size("é") == 1 && flags.size() == 1`,
		`args.all(a, a != "") && args.exists(a, a == "bb") && args.exists_one(a, size(a) == 1)`,
		`args.map(a, a + "!") == ["a!", "bb!"] && args.filter(a, a > "a") == ["bb"] && flags.filter(k, true) == ["v"]`,
		`args.exists(a, args.exists(b, a + b == "abb")) && args.all(args, args != "")`,
		`"abc".startsWith("ab") && "abc".endsWith("bc") && "abc".contains("b")`,
		`"xABy".matches("(?i)ab") && !"ab".matches("^b") && matches("a1", r"\d")`,
		`glob_matches("*.go", "a.go") && !glob_matches("*.go", "a.c")`,
		`int("12") + 1 == 13 && uint(1) == 1u && double("1.5") * 2.0 == 3.0 && string(7 % 4 - -1) == "4"`,
		`min(3, 1, 2) == 1 && max([1, 3]) == 3 && [2, 1].min() == 1`,
		`1 < 2 && 2 <= 2 && 3 > 2.5 && "b" >= "a"`,
		`(size(args) > 1 ? args[1] : "") == "bb" // a comment`)
}

func TestLeniency(t *testing.T) {
	expectTrue(t, factsOf("tool -v"),
		`flags["nope"] == null && args[9] == null && args[-1] == null && env["RUNOK_UNSET"] == null`,
		`args[size(args) - 1] != "a"`,
		`has(flags.v) && flags.v == null && !has(flags.w) && "v" in flags`,
		`1 != "2" && "a" != null && null != true`,
		`!null && !"" && !0 && !args && !{} && "a" && 2 && [0]`,
		`true || env.RUNOK_UNSET`, `!(false && env.RUNOK_UNSET)`,
		`"b" in "abc" && [1].contains(1) && flags.contains("v") && !(null in ["a"])`)
}

func TestFiles(t *testing.T) {
	facts := factsOf("tool")
	facts.Cwd = t.TempDir()
	if err := errors.Join(
		os.WriteFile(filepath.Join(facts.Cwd, "file"), nil, 0o600),
		os.Symlink("file", filepath.Join(facts.Cwd, "link")),
		os.Symlink("loop", filepath.Join(facts.Cwd, "loop")),
	); err != nil {
		t.Fatal(err)
	}
	expectTrue(t, facts, `fs.exists("file") && fs.is_file("link") && !fs.is_dir("file") && fs.is_dir(fs.cwd)`,
		`!fs.exists("") && !fs.exists("nope") && !fs.exists("file/below")`)
	if _, err := evaluate(`fs.exists("loop")`, facts); err == nil {
		t.Error("a file that can't be examined counted as an answer")
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		`args[`:                        "at character",
		`arg == []`:                    `unknown name "arg"`,
		`[1].map(a, __result__) == []`: "unknown name",
		`false && args.lenght() > 0`:   `unknown function "lenght"`,
		`flags.nope == null`:           `x["nope"] gives null`,
		`env.RUNOK_UNSET || true`:      "no such key",
		`"text"`:                       "not true or false",
		`1 + "a" == 2`:                 "does not take (int, string)",
		`args[0].startsWith("a")`:      "startsWith does not take (null_type, string)",
		`1 < "a"`:                      "does not take",
		`"a".matches("(")`:             "regexp",
		`1.all(a, a)`:                  "can't iterate",
		strings.Repeat("(", 500) + "true" + strings.Repeat(")", 500): "nested more than",
	} {
		if result, err := evaluate(text, factsOf("tool")); err == nil || result.Holds || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, %v; want an error with %q", text, result.Holds, err, want)
		}
	}
}

func TestWhatWouldBeQuietlyFalseFailsAndNamesTheRightForm(t *testing.T) {
	facts := factsOf("ship prod 7 --force --n=0 --tag= -X POST 2>log")
	for want, conditions := range map[string][]string{
		`write "force" in flags`: {
			`!flags["force"]`, `flags.force || false`, `flags["force"] ? true : false`, `["force"].exists(f, flags[f])`,
			`[flags["force"]].all(given, !given)`, `flags["force"] == true`, `flags.force != false`, `flags["force"] == null`,
			`flags["force"] != null && "other" in flags == false`, `"--force" in args`, `args.contains("--force")`,
			`args.exists(a, a == "--force")`, `args.all(a, !(a in ["-f", "--force"]))`, `args[0] == "--force"`,
		},
		`"NAME" in flags`: {`flags["force"]`, `flags["nope"]`, `!flags.tag`, `flags["nope"] == false`},
		`write "force"`:   {`"--force" in flags`, `flags["--force"] == null`},
		`int(...)`: {
			`flags.n == 0`, `0.0 != flags["n"]`, `flags.n in [0, 1]`, `7 in args`, `args == ["prod", 7, "POST"]`, `flags.n > 5`,
			`redirects.exists(r, r.descriptor == "2")`, `args[1].contains(7)`,
		},
		`as in '-X *'`:        {`flags["X"] == "POST"`, `flags.X in ["PUT", "POST"]`, `flags.X == 1`},
		`VALUE in LIST`:       {`args == "prod"`, `7 != args`},
		`of one type`:         {`pipe.stdin == "false"`, `flags.n == true`, `pipe.stdin == 0`},
		`"x" in args`:         {`args.exists("prod")`, `args.all("prod")`, `"x".exists("/")`},
		`fs.is_dir(PATH)`:     {`"x".is_dir("/")`, `is_dir("x", "/")`, `is_dir("/")`, `fs.is_dir()`},
		`(PATTERN, TEXT)`:     {`args[0].glob_matches("p*")`},
		`"prod" in LIST`:      {`has(args.prod)`},
		`(string, null_type)`: {`!args[0].contains(flags["nope"])`, `args[9] in "abc"`},
		`stdin, stdout`:       {`!pipe`, `!pipe["stdn"]`, `pipe.stdn`},
	} {
		for _, text := range conditions {
			if result, err := evaluate(text, facts); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, %v; want an error with %q", text, result.Holds, err, want)
			}
		}
	}
	// Where every reading gives one answer, there is no doubt.
	expectTrue(t, facts, `!flags["nope"]`, `flags["nope"] != true`, `flags.n != 5`, `flags["X"] != "GET"`, `!("--other" in args)`,
		`flags["force"] || "prod" in args`, `!(flags.n == 0 && false)`, `flags.n in [0, "0"]`, `!args[0].contains("--force")`,
		`"force" in flags && flags["force"] == null`, `flags.force == null`, `flags.exists(f, flags[f] == null)`)
}

func TestCostLimit(t *testing.T) {
	facts := factsOf("tool" + strings.Repeat(" word", 2000))
	expectTrue(t, facts, `args.all(a, a.matches("^w") && a in ["word"])`, `size(args.map(a, a + a).filter(a, a != "")) == 2000`)
	for _, text := range []string{
		`args.all(a, args.all(b, a == b))`,
		`args.all(a, a in args.map(b, b))`,
		`["ab"]` + strings.Repeat(`.map(s, s + s)`, 40) + ` == []`,
		`[[1]]` + strings.Repeat(`.map(l, [l, l])`, 40) + `.all(l, l == l)`,
		`[{}]` + strings.Repeat(`.map(m, {1: m, 2: m})`, 40) + `.all(m, m == m)`,
	} {
		if _, err := evaluate(text, facts); !errors.Is(err, errTooCostly) {
			t.Errorf("%.40s: got %v", text, err)
		}
	}
}

func TestResultSaysWhetherAnUnknownWordMattered(t *testing.T) {
	facts := factsOf(`tool "id=$a.txt" plain --name="n$b" -v`)
	facts.Unknown = []*shparse.Word{&facts.Command.Words[1], &facts.Command.Words[3]}
	for want, conditions := range map[bool][]string{
		false: {
			`size(args) > 5`, `"force" in flags`, `flags.name == null`, `args[1] == "a"`, `args[1].matches("a")`, `"prod" in args`, `flags.name == "m"`,
			`args.exists(a, a.startsWith("query="))`, `args[0].startsWith("id")`, `args[0].endsWith(".go")`, `size(args.filter(a, true)) == 0`,
		},
		true: {
			`args[0] == "id=1.txt"`, `"id=1.txt" in args`, `args[0] in ["id=1.txt"]`, `flags.name != "no"`, `args[0].startsWith("id=1")`,
			`args[0].endsWith("1.txt")`, `args[0].contains("x")`, `args.exists(a, a.matches("^1"))`, `size(args[0]) > 99`, `args == ["a"]`,
			`args[0] + "" == "a"`, `env[args[0]] == "a"`, `args[0] in flags`, `"a".startsWith(args[0])`,
		},
	} {
		for _, text := range conditions {
			if result, err := evaluate(text, facts); err != nil || result.Uncertain != want {
				t.Errorf("%s: got %+v, %v", text, result, err)
			}
		}
	}
	facts.Shifty = true
	for text, want := range map[string]bool{`size(args) > 5`: true, `has(flags.f)`: true, `pipe.stdin && size(args) > 5`: false} {
		if result, err := evaluate(text, facts); err != nil || result.Uncertain != want {
			t.Errorf("%s: got %+v, %v", text, result, err)
		}
	}
}
