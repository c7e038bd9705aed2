package shparse

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestEveryPlaceThatRuns(t *testing.T) {
	checkExamples(t, []example{
		{"", ""},
		{"# only a comment", ""},
		{"a; b & c && d || e | f |& g\nh", "a; b; c; d; e; f; g; h"},
		{"! a; (b); { c; }", "a; b; c"},
		{"if a; then b; elif c; then d; else e; fi", "a; b; c; d; e"},
		{"while a; do b; done; until c; do d; done", "a; b; c; d"},
		{"case $(a) in $(b)) c;; x) d;& *) e;;& esac", "a; b; c; d; e"},
		{"for ((i=0; i<3; i++)); do a $i; done", "a <$i>"},
		{"select x in $(a); do b; done", "a; b"},
		{"a $(b `c`) <(d) >(e)", "c; b <<`c`>>; d; e; a <<$(b `c`)>> <<(d)> <>(e)>"},
		{"a `b \\`c\\``", "c; b <<`c`>>; a <<`b \\`c\\``>>"},
		{"x=$(a) y=`b`", "a; b; B"},
		{"x=$(a) b >$(c)", "c; a; b"},
		{"x=(1 $(a))", "a; B"},
		{"a <<E\n$(b) `c` \\$(d)\nE", "b; c; a"},
		{"a <<'E'\n$(b)\nE\nc", "a; c"},
		{"a <<E; b\nx\nE", "a; b"},
		{"a <<<$(b)", "b; a"},
		{`a "${x:-$(b)}" "${y/$(c)/$(d)}"`, "b; c; d; a <${x:-$(b)}> <${y/$(c)/$(d)}>"},
		{"git push >/dev/null --force", "git push --force"},
		{"a '$(b)' \"\\$(c)\" # $(d)", "a $(b) $(c)"},
		{"[[ -f $x && ! $(a) == b* ]]", "a; [[ -f <$x> && ! <$(a)> == b* ]]"},
		{"[ -d x ]", "[ -d x ]"},
		{`export A="b c" D`, "export 'A=b c' D"},
		{"let i=1+2 'j = 3'", "let i=1+2 'j = 3'"},
		{"> f", "B"},
		{"case a in esac > f", "B"},
		{"coproc a b", "? { a b }"},
		{"$(a) b", "a; ?:<<$(a)>> b"},
		{"/bin/r? x", "?:g:/bin/r? x"},
		{"a # \\\nb", "a; b"},
	})
}

func TestSyntaxErrorsKeepWhatCanBeMadeOut(t *testing.T) {
	checkExamples(t, []example{
		{"rm -rf x\n(", "rm -rf x; ?"},
		{"rm -rf x; (", "rm -rf x; ?"},
		{"rm -rf x (", "?:rm -rf x { rm -rf x }"},
		{"a && rm -rf x && (", "?:rm -rf x { a; rm -rf x }"},
		{"rm -rf x 'open", "?:rm -rf x { rm -rf x }"},
		{"rm -rf x |", "?:rm -rf x { rm -rf x }"},
		{"sudo (ls)", "?:sudo { sudo }"},
		{"if a; then b", "?"},
		{"a\nfi\nb", "a; ?"},
		{"a ${(e)x}", "?:a { a }"},
		{"a\x00b", "?; ab"},
	})
}

// Each of these parses without error, yet bash runs "hit".
func TestParserBlindSpots(t *testing.T) {
	for _, line := range []string{
		"a x\r#; hit",
		"a x\u00a0#; hit",
		"a \\\r\nhit",
		"a <<EOF\nEO\\\nF\nhit\nEOF",
		"a <<E\n${x}E\n'\nE\nhit #'",
		"a $(b <<E\nE)\nhit\nE\n)",
		"a \"$\\\n(hit)\"",
		"a ${x:-<(hit)}",
		`a "${x:-'$(hit)'}"`,
		`a "${x:-${y:-'$(hit)'}}"`,
		`a "${x:-$'\x24(hit)'}"`,
		"a $(( '$(hit)' ))",
		"[[ a == @($(hit)) ]]",
		"x='$(hit)'; a ${x@P}",
		"printf -v 'a[$(hit)]' x",
		"test -v 'a[$(hit)]'",
		"[[ -v 'a[$(hit)]' ]]",
		"test -v $e 'a[$(hit)]'",
		"printf $e -v 'a[$(hit)]' x",
		"read 'a[$(hit)]'",
		"declare 'a[$(hit)]=1'",
		"declare -a 'a=($(hit))'",
		"let 'a[$(hit)]'",
		"unset 'a[$(hit)]'",
		"[[ 'a[$(hit)]' -eq 1 ]]",
		"x='a[$(hit)]'; a $((x))",
		"x='a[$(hit)]'; y=x; a ${z[y]}",
		"x='a[$(hit)]'; a ${z:x}",
		"x='a[$(hit)]'; a ${!x}",
		"declare -i n; n='a[$(hit)]'",
		"OPTIND='a[$(hit)]'",
		"a['$(hit)']=1",
		"a >&'$(hit)'",
		"a `b '`; hit; `c '`",
	} {
		commands := Parse(line)
		found := slices.ContainsFunc(flatten(commands), func(c *Command) bool { return len(c.Words) > 0 && c.Words[0].is("hit") })
		if !found && firstOpaque(commands) == nil {
			t.Errorf("%q: %s", line, render(commands))
		}
	}
}

func TestHeredocInASubstitution(t *testing.T) {
	checkOpaque(t, false, "a $(b <<E | c\nx;y\nE\n  )", "a $(eval 'b <<E; c\nE')", "a $(b; c <<E\nE\n)")
	// bash 5.2 runs "git push -f" for the first.
	checkOpaque(t, true, "a $({ b <<E\nE\n} && { git; push -f; })", "a <(b <<E && { c; d; }\nE\n)", "a $(b <<E)\nx\nE")
}

func TestHiddenCommandsAreNamedWherePossible(t *testing.T) {
	checkExamples(t, []example{
		{"a x\r#; rm -rf y", "?; a x\r#; rm -rf y"},
		{"git push --force\r\n", "?; git push --force"},
		{"a 'x\ry'", "a x\ry"},
		{"a ${x:-<(rm y)}", "? { rm y }; a <<${x:-<(rm y)}>>"},
		{"x='a[$(rm y)]'; ((x))", "B; ? { rm y }; B"},
		{"a <<EOF\nEO\\\nF\nrm y\nEOF", "? { rm y }; a"},
	})
}

func TestArithmetic(t *testing.T) {
	checkOpaque(t, false,
		`a $((i+1)) $((x*y)) $((16#ff + 0x1f)) $((10#$n))`,
		`[[ "$commits" -gt 1 ]]`,
		`i=0; while a; do i=$((i+1)); ((i++)); let i+=2; done`,
		`for i in 1 2 3; do a $((i*2)) ${b[i]} ${s:i:1}; done`,
		`for i in {1..1000}; do a $((i%2)); done`,
		`for i in $(seq 1 5); do a $((i-1)); done`,
		`n=$(a | wc -l | tr -d ' '); [ $n -gt 0 ] && a $((n+1))`,
		`s=$(date +%s); a $(( $(date +%s) - s ))`,
		`a; r=$?; [[ $r -ne 0 ]]`,
		`read x; [ "$x" -gt 1 ]; a $(( ${#x} + ${n:-0} ))`,
		`let "x = $a * 2" "y=$a+$b"; declare -i z="$a + 1"; [[ "$a + 1" -gt 2 ]]`,
		`declare -A m; read k; m[$k]=1; a "${m[$k]}"`,
		`b=(x y); for i in "${!b[@]}"; do a "${b[$i]}"; done`,
	)
	checkOpaque(t, true,
		`x=$(a); b $((x))`,
		`read x; [[ $x -eq 1 ]]`,
		`a $(( $(b) ))`,
		`for x in *; do ((x)); done`,
		`while a; do ((x)); x=$(b); done`,
		`a 'x[$(b)]'; ((_))`,
		`x=x; ((x))`,
		`x=$(a); let "y = $n + x"`,
		`let "b[\$(a)] + $n"`,
		`y="b[\$(a)]$n"; let y=1 "$y"`,
		`a1=$(b); ((a$n))`,
		`x=$(a); [ $x ]`,
		`x=$(a); [ "$x" "$x" ]`,
		`x=$(a); printf "$x" y`,
		`x=$(a) bash -c '((x))'`,
		`f() { (($1)); }; f "$(a)"`,
		`n=$(wc -l f); ((n))`,
		`read k; a "${m[$k]}"`,
		`printf %n PATH`,
	)
}

func TestLimits(t *testing.T) {
	nest := func(open, inner, end string, n int) string {
		return strings.Repeat(open, n) + inner + strings.Repeat(end, n)
	}
	var calls strings.Builder
	calls.WriteString("f0() { a; }; ")
	for i := range 40 {
		fmt.Fprintf(&calls, "f%d() { f%d; f%d; }; ", i+1, i, i)
	}
	checkOpaque(t, false,
		nest("a $(", "b", ")", 100), nest("{ ", "b", "; }", 100), nest("env ", "b", "", 100),
		strings.Repeat("a && ", 5000)+"b", strings.Repeat("a | ", 5000)+"b",
		"if a; then b; "+strings.Repeat("elif a; then b; ", 500)+"fi",
		"a "+strings.Repeat("x", maxLine-2))
	for name, line := range map[string]string{
		"substitutions": nest("a $(", "b", ")", 101),
		"groups":        nest("{ ", "b", "; }", 101),
		"wrappers":      nest("env ", "b", "", 101),
		"evals":         nest("eval ", "b", "", 101),
		"defaults":      "a " + nest("${x:-", "b", "}", 101),
		"braces":        "a " + strings.Repeat("{a,b}", 40),
		"open braces":   "a " + strings.Repeat("{", 100_000) + ",",
		"range":         "a {1..99999999}",
		"calls":         calls.String() + "f40",
		"doubling":      "x=ab; " + strings.Repeat("x=$x$x; ", 60) + "a",
		"loops":         nest("for x in a b c d e f; do (", "y=$x", ") done", 30),
	} {
		commands := Parse(line + "; rm -rf x")
		if firstOpaque(commands) == nil {
			t.Errorf("%s: not opaque", name)
		}
		if !strings.Contains(render(commands[max(len(commands)-2, 0):]), "rm -rf x") {
			t.Errorf("%s: the command after it is lost", name)
		}
	}
	if got := Parse(strings.Repeat("x", maxLine+1)); len(got) != 1 || !strings.Contains(got[0].Reason, "4 MiB") {
		t.Errorf("a line that is too long gave %s", render(got))
	}
}

func TestFromWords(t *testing.T) {
	for want, args := range map[string][]string{
		"ls && $(x) * ~": {"ls", "&&", "$(x)", "*", "~"},
		"W:env A=1 sh -c 'a; b' { W:sh -c 'a; b' { a; b } }": {"env", "A=1", "sh", "-c", "a; b"},
		"A=1 b": {"A=1", "b"},
		"":      nil,
	} {
		if got := render(FromWords(args)); got != want {
			t.Errorf("FromWords(%q) = %s, want %s", args, got, want)
		}
	}
}

func TestWrap(t *testing.T) {
	c := named(t, "cd d && for x in 1; do a | via 'b; c' $y >f; done", "via")
	inner := c.Wrap(c.Words[1:2])
	if got := render(inner); got != "b; c" {
		t.Fatalf("one word gave %s", got)
	}
	if b := inner[0]; !b.Pipe.Stdin || b.Loop != "for" || len(b.Redirects) != 1 || renderMoves(b) != "d" || render(b.Sources) != "a" {
		t.Errorf("the context is lost: %+v", b)
	}
	if got := render(c.Wrap(c.Words[1:])); got != "'b; c' <<$y>>" {
		t.Errorf("two words gave %s", got)
	}
	if got := c.Wrap(c.Words[2:]); len(got) != 1 || got[0].Kind != Opaque {
		t.Errorf("an unknown word gave %s", render(got))
	}
	if c := named(t, "x=$(a) via '((x))'", "via"); firstOpaque(c.Wrap(c.Words[1:])) == nil {
		t.Error("the line's variables count as inherited")
	}
	if c := named(t, "PATH=x via a b", "via"); render(c.Wrap(c.Words[1:])) != "a b !PATH" {
		t.Error("the tampering is lost")
	}
}

func TestWrapIsBounded(t *testing.T) {
	c := Parse("a a a")[0]
	for range maxNesting + 2 {
		if c = c.Wrap(c.Words)[0]; c.Kind == Opaque {
			return
		}
	}
	t.Error("Wrap nests without a limit")
}

func TestQuote(t *testing.T) {
	for word, want := range map[string]string{
		"a/b-c.d": "a/b-c.d", "--x=1": "--x=1", "": "''", "a b": "'a b'", "it's": `'it'"'"'s'`,
		"~": "'~'", "A=1": "'A=1'", "if": "'if'", "$x": "'$x'", "a\nb": "'a\nb'",
	} {
		if got := Quote(word); got != want {
			t.Errorf("Quote(%q) = %s, want %s", word, got, want)
		}
	}
}

func TestStatements(t *testing.T) {
	for text, want := range map[string][]string{
		"":                            nil,
		"a; b && c\n# note\n\nd & e":  {"a", "b && c", "d &", "e"},
		"if a\nthen b\nfi\nc\n":       {"if a\nthen b\nfi", "c"},
		"a <<E\nx\nE\nb":              {"a <<E\nx\nE", "b"},
		"a <<E; b\nx\nE\nc":           {"a <<E; b\nx\nE", "c"},
		"a <<E | b\nx\nE\nc <<F\nF\n": {"a <<E | b\nx\nE", "c <<F\nF"},
		"a \"$(cat <<E\nx\nE\n)\"\nb": {"a \"$(cat <<E\nx\nE\n)\"", "b"},
		"\ufeffa\r\nb\r\n":            {"a", "b"},
		"a \\\r\nb\r\n":               {"a \\\r", "b\r"},
		"a x\r#; b":                   {"a x\r#", "b"},
		"a \\ ; b":                    {"a \\ ", "b"},
	} {
		if got, err := Statements(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("Statements(%q) = %q, %v, want %q", text, got, err, want)
		}
	}
	if _, err := Statements("a\nb ("); err == nil || !strings.Contains(err.Error(), "2:") {
		t.Errorf("a syntax error gave %v", err)
	}
}
