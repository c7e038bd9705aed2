package shparse

import (
	"math/rand/v2"
	"strconv"
	"strings"
)

// grammar maps a symbol to its forms. In a form, «symbol» is a random form of
// that symbol, «'symbol» is one in single quotes, and «n» is a number that no
// other command in the line has. The first form of each symbol ends recursion.
//
// Every program that it names is a recording stub or a wrapper. It has no
// absolute path and no "..", so that no mutation can leave the scratch folder.
var grammar = map[string][]string{
	"line": {"«list»", "«list»", "«list»\n«list»", "«set»; «list»", "«set»; «change»; «call»", "«set»\n«list»; «call»", "«list»; «call»"},
	"list": {
		"«call»", "«call»", "«command»", "«command»", "«command»", "«command»; «command»", "«command» && «command»",
		"«command» || «command»", "«command» && «command» || «command»", "«command» || «command» && «command»",
		"«command» | «command»", "«call» |& «call»", "«command» & «call»", "! «command»", "«command»\n«command»",
	},
	"command": {
		"«call»", "«call»", "«call»", "«call»", "«set»", "«change»", "«wrapped»", "«wrapped»", "«compound»", "«compound»",
		"«script»", "«move»", "«function»", "«document»", "«call» «redirect»", "«var»=«word» «call»", "«rare»",
	},
	"call": {"«stub» «n»", "«stub» «n» «word»", "«stub» «n» «word»", "«stub» «n» «word» «word»", "«name» «n» «use»"},
	"stub": {"p1", "p1", "p2", "no"},
	"name": {"p1", "p2", `\p1`, `'p'2`, `p"1"`, "p\\\n1", "{p1,x}", `$'\x701'`, `$'p\062'`},
	"var":  {"u", "v", "w"},
	"use":  {`$«var»`, `"$«var»"`, `${«var»}`, `a$«var»`, `"${«var»}b"`, `$«var»$«var»`, `"$1"`, `$@`, `"$@"`, `"$*"`, `"a$@b"`, `$#`},
	"text": {"a", "-f", "'b c'", "''", "p2", `"x  y "`, "'*.txt'", "1", "a,b", "d"},
	"word": {
		"«text»", "«text»", "«text»", "«use»", "«use»", "«use»", "«use»", "«quoted»", "«quoted»", "«expansion»", "«expansion»",
		"«word»«word»", "«glob»", "«braces»", "$(«list»)", `"$(«list»)"`, "`«call»`", "<(«list»)", "$(say «word»)",
	},
	"quoted": {
		`\-f`, `a\ b`, `"a\$b\"\c"`, `'$(p1 «n»)'`, `"\$(p1 «n»)"`, `$'a\tb\'c'`, `$'\055f\0x'`, "a\\\nb", "\"a\\\nb\"", "'a\\\nb'",
		`a#b`, `"#"`, `\\`, `"'"`, `'"'`, `$`, `"$"`, `a=b`, "é", "'a\rb'", "a\u00a0#b", `$"a"`, `\;`, "a\\\\\\\nb",
		"\"$(cat <<'E'\n«body»\nE\n)\"", "$(cat <<E\n«body»\nE\n)", "\"$(cat <<-E\n\ta\n\tE\n)\"",
	},
	"expansion": {
		`${«var»:-«word»}`, `"${«var»:-«word»}"`, `${«var»:+«word»}`, `${«var»:=«text»}`, `${«var»#«word»}`, `"${«var»%«word»}"`,
		`"${«var»/a/«word»}"`, `${#«var»}`, `${«var»:1:2}`, `"${«var»[@]}"`, `${«var»[0]}`, `${«var»^^}`, `${«var»@Q}`,
		`$((1+2))`, `$((i-1))`, `$((i++))`, `$?`, `$!`, `$HOME`, `"$PWD"`, `$(pwd)`, `$TMPDIR`, `~`, `~/a`, `~+`, `$(seq 2)`,
		`$(say a | wc -l)`, `$_`, `$unset`, `"$unset"`,
	},
	"glob":   {"*.txt", "a*", "*", "d/*", "[ab]*", "?f", `"b "*`, `\*`, "none*", "[", "a]"},
	"braces": {"{a,b}", "{,-f}", "x{1..3}", "{a,{b,c}}d", "{}", "{a}", "{a},b}", `{"a b",«text»}`, `{a\,b}`, "{03..1}", "{a..c}", "{a,b", "{«use»,-}"},
	"body":   {"a", "-f b", "$«var»", "$(«call»)", "`p1 «n»`", `\$(p1 «n»)`, "'$(p1 «n»)'", `"a\"`, "a\\\nb", "p1 «n»", " E", "«body»\n«body»", "# '"},
	"set":    {"«var»=«text»", "«var»=«text»", "«var»=«word»", "u=«text» v=«text»", "export «var»=«text»", "set -- «text» «word»"},
	"change": {
		"«set»", "«var»+=«text»", "read «var» <<<«word»", "read -r u v <<<«text»", "read -a «var» <<<«text»", "printf -v «var» %s «word»",
		"unset «var»", "«var»=(«word» «text»)", "«var»[0]=«text»", "declare «var»=«word»", "local «var»=«text»", "readonly «var»=«text»",
		"declare -u «var»", "declare -x '«var»=b c'", "((«var»=7))", "let «var»=-1", "mapfile -t «var» <<<«text»", "getopts f «var» -f",
		"eval «var»=«text»", "command export «var»=«text»", "IFS=,", "shift", "set -f", "set -a", "(«set»)", "no && «set»", "p1 || «set»",
		"{ «set»; } <missing", "say | «set»", "«set» & wait", ": $((1/0)); «set»", "UID=1; «set»", "«var»=«text» :", "«var»=«text» eval «'call»",
		"source set.sh", "shopt -s lastpipe", "shopt -s nullglob", "set -e", "exec {«var»}>out",
	},
	"compound": {
		"(«list»)", "{ «list»; }", "{ «list»; } «redirect»", "if «list»; then «list»; fi", "if «command»; then «command»; else «command»; fi",
		"if no; then «command»; elif «command»; then «command»; fi", "for «var» in «word» «word»; do «list»; done", "for «var»; do «call»; done",
		"for «var» in «glob»; do «list»; done", "for i in 1 2; do «call»; «change»; done", "for i in 1 2; do «set»; «leave»; «set»; done",
		"for ((j=0; j<2; j++)); do «call»; «command»; done", "for i in $(seq 3); do «call»; «command»; «change»; done",
		"say a b | while IFS= read -r «var»; do «list»; done", "until «call»; do «command»; break; done",
		"case «word» in a) «list»;; «word») «command»;& *) «command»;; esac", "[[ «word» == «word» ]] && «call»", "[[ -n «word» || -z «word» ]]",
		"[ -n \"$«var»\" ]", "time «command»", "time -p «call»",
	},
	"leave": {"break", "continue", "no || continue", "p1 && break"},
	"move":  {"cd d", "cd d && «call»", "cd e", "cd missing", "cd d || exit", "pushd d", "popd", "cd -", "cd \"$«var»\"", "builtin cd d", "cd"},
	"function": {
		"f() { «call»; }; f «word»", "f() { «call»; «change»; }; f «word» «word»", "function g { «set»; return; «set»; }; g", "f() («list»); f «text»",
		"p2() { p1 «n» \"$@\"; }", "unset -f p2", "f() { «call»; } && f «text»", "f() { «call»; }; «var»=«text» f", "f() { «move»; }; f",
		"g() { local «var»=«text»; «call»; }; g", "p2() { p1 «n»; }; export -f p2",
	},
	"redirect": {">out", ">>out", "2>&1", "<a.txt", "&>out", "<<<«word»", "< <(«call»)", "> >(«call»)", ">out x", "3<&0", ">&2"},
	"document": {
		"{ p1 «n» <<E\n«body»\nE\n}", "{ p1 «n» <<'E'; «call»\n«body»\nE\n}", "{ p1 «n» <<-\\E\n\t«body»\n\tE\n}",
		"{ p1 «n» <<E <<\"F\" | «call»\n«body»\nE\n«body»\nF\n}", "{ «call» # «body»\n}",
	},
	"script": {
		"bash -c «'list»", "bash -ec «'list» name «word»", "bash --norc -o pipefail -c «'line»", "sh -c «'list»", "sh -c «'line» x «text»", "zsh -fc «'list»", "zsh -fc «'plain»",
		"eval «'list»", "eval p1 «n» «text»", "trap «'list» EXIT", "trap «'call» ERR", "bash <<<«'list»", "{ bash -s «text» <<'S'\n«list»\nS\n}",
		"mapfile -c1 -C 'p1 «n»' v <<<a", "flock -s lock -c «'list»", "«wrapper» bash -c «'list»",
	},
	"wrapped": {
		"«wrapper» «call»", "«wrapper» «call»", "«wrapper» «wrapper» «call»", "command «call»", "(exec «call»)", "builtin eval «'call»",
		"say «text» | xargs «xargs» «call»", "say «text» | xargs -I{} «call» {} a{}b", "say a | xargs -I% -n2 «call» %",
		"say a b | xargs sh -c «'call» _", `find d -exec «call» {} \;`, `find a.txt d -maxdepth 0 -exec «call» {} + -exec «call» ';'`,
		`find d -name -exec -o -execdir «call» {} \;`, `find a.txt -exec sh -c «'call» _ {} \;`, "env -S 'p1 «n» \"a b\"' «word»",
	},
	"xargs": {"", "-0", "-n1", "-r -n 2", "-d ,", "--max-args=1", "-P1 --", "-l", "-eX"},
	"wrapper": {
		"env", "env «var»=«text»", "env -u «var»", "env -C d", "env --chdir=d --", "timeout 9", "timeout -s KILL -k9 9", "timeout --sig=INT 9",
		"nice", "nice -n 1", "nice -1", "nohup", "setsid -w", "stdbuf -oL", "stdbuf -i 0", "ionice -t -c3", "chrt -o 0", "taskset -c 0",
		"flock -s -w 1 lock", `\time -f ''`, "command", "command --", "env -u «word»",
	},
	"rare": {
		"«call»", "«call»", "«use» «n»", "«var»=«payload»", "«var»=$(say «payload»)", "«sink»", "«var»=«payload»; «sink»", "«var»=$(say «payload»); «sink»",
		"«trick»", "«trick»",
	},
	"payload": {"'a[$(p1 «n»)]'", "'$(p1 «n»)'", "'($(p1 «n»))'", "'-v a[$(p1)]'", "'; p1 «n»'", "'-exec p1 ;'"},
	"sink": {
		": $((«var»))", "[[ «use» -eq 1 ]]", ": ${a[«var»]}", ": ${HOME:«var»}", ": ${!«var»}", ": ${«var»@P}", "printf -v «use» x", "test -v «use»",
		"[ «use» ]", "read «use» <a.txt", "declare «use»=1", "declare -a a=«use»", "let «use»", "unset «use»", "declare -i n=«use»", "a[«use»]=1",
		"RANDOM=«use»", "eval : «use»", "find a.txt «use»", "a=([«use»]=1)", "export a=«use»", "wait -p «use»", "declare -A m; m[«use»]=1",
	},
	"noisy": {
		"p1 «soup»", "p1 «soup»; p2 «n» «soup»", "p1 «nest»", "p1 «nest»\np2 «n» «soup»", `p1 "«nest»"`, "p1 «nest»; p2 «n» #«soup»", "«soup»p1 «n»«soup»",
		"p1 <<E\n«soup»\nE\np2 «n» «soup»", "p1 <<E\n«nest»\nE", "p1 <<«soup»\n«soup»\np2 «n»\nE", "p1 <<E «nest»\n«soup»\nE\np2 «n»",
		"p1 $(p2 <<E«soup»\n«soup»\nE«soup»\n)", "[[ a == «soup» ]]«soup»", "[[ a =~ «soup» ]]", "[[ a =~ («soup») ]]", "((«soup»))", "u=(«soup»)", "u[«soup»]=1",
		"u=«soup»; p1 $u", "case a in «soup») p1 «n»;; esac", "export u=«soup»; p1 $u", "let a«soup»", "p1 <«soup»", "for u in «soup»; do p1 $u; done",
		"declare -A m; m[«soup»]=1", "sh -c «'noisy»", "zsh -fc «'noisy»", "f«soup»() { p1 «n»; }; f", "time «soup» p1",
	},
	"nest": {
		"${z:-«soup»}", "${HOME:+«soup»}", "${HOME#«soup»}", "${HOME/«soup»}", "${HOME/#/«soup»}", "${HOME:«soup»}", "${HOME[«soup»]}", "${z:-«nest»}", `${z:-"«nest»"}`,
		"$(p2 «soup»)", "`p2 «soup»`", "$((«soup»))", "$[«soup»]", "<(p2 «soup»)", "{a,«soup»}", "$'«soup»'", `"«soup»"`, "'«soup»'",
	},
	"soup": {"«bit»", "«bit»", "«bit»«bit»", "«bit»«bit»«bit»", "«bit»«soup»«bit»", "«bit»«nest»«bit»", "'«soup»'", `"«soup»"`},
	"bit": {
		"a", "1", "E", "«noise»", "«noise»", "«noise»", "«noise»", "«noise»", `\`, "\\\n", "$(p2 «n»)", "$(p2 «n»)", "(p2 «n»)", "`p2 «n»`", "; p2 «n» ", "\np2 «n» ", "<(p2 «n»)",
	},
	"noise":         noise,
	"plain":         {"«plainCall»", "«plainCall»«join»«plain»", "cd «plainWord»«join»«plainCall»", "«plainCall» «plainRedirect»«join»«plainCall»"},
	"join":          {"; ", " && ", " || ", " | ", "|&", " & ", "\n"},
	"plainCall":     {"«stub» «n»", "«stub» «n» «plainWord»", "«stub» «n» «plainWord» «plainWord»", "«wrapper» p1 «n» «plainWord»"},
	"plainRedirect": {"«redirect»", ">«plainWord»", "<«plainWord»", "<«plainWord»>«plainWord»", "2>«plainWord» a"},
	"plainWord": {
		"«text»", "«text»", "«glob»", "«quoted»", "«plainWord»«plainWord»", "«plainWord»«plainWord»", "«noise»", "'«soup»'", `"«soup»"`,
		"~", "=", "=p1", ":", "^", "+1", "%", "{}", "**", `""`,
	},
	"trick": {
		"p1 x\r#; «call»", "p1 \\\r\n«call»", "{ p1 <<EOF\nEO\\\nF\n«call»\nEOF\n}", "p1 ${z:-<(«call»)}", `p1 "${z:-'$(p1 «n»)'}"`,
		"p1 $(( '$(p1 «n»)' ))", "[[ a == @($(p1 «n»)) ]]", "say «'call» | bash", "{ p1 <<E\n${z}E\n'\nE\np1 «n» #'\n}",
		"p1 $(p2 <<E\nE)\n«call»\nE\n)", "sh -c '((p1))'", "sh -c 'p1 &>out p2 «n»'", "declare -n r=u; r=«text»", "«call»\n(", "coproc «call»",
		"shopt -s expand_aliases; alias p2=p1", "hash -p p1 p2", "PS4='$(p1)'; set -x", "set -k", "trap «'set» DEBUG", "jobs -x «call»",
	},
}

// noise is what a mutation inserts, to reach text that nobody would write.
var noise = []string{
	"\\", "\\\n", "\n", " ", "\t", "'", `"`, "`", "#", " #", "$", "(", ")", "{", "}", "[", "]", ";", "&", "|", "<", "!", "=", "-", "\r", "$(", "${", "''", `""`, ",",
}

type generator struct {
	*rand.Rand
	serial int
}

// generate returns the same line for the same seed and index.
func generate(seed, index uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, index))}
	line := g.expand("line", 0)
	if g.IntN(8) == 0 {
		return g.mutate(line)
	}
	return line
}

// generateNoise puts noise into the places where quoting has rules of its own.
func generateNoise(seed, index uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, index))}
	line := g.expand("noisy", 0)
	if g.IntN(3) == 0 {
		return g.mutate(line)
	}
	return line
}

// generatePortable draws until a line is portable, so it finds the odd ones that pass.
func generatePortable(seed, index uint64) string {
	g := generator{Rand: rand.New(rand.NewPCG(seed, index))}
	for {
		line := g.expand("plain", 0)
		if g.IntN(2) == 0 {
			line = g.mutate(line)
		}
		if Portable(line) {
			return line
		}
	}
}

func (g *generator) mutate(line string) string {
	for range 1 + g.IntN(2) {
		at := g.IntN(len(line))
		if g.IntN(4) == 0 && len(line) > 1 {
			line = line[:at] + line[at+1:]
		} else {
			line = line[:at] + noise[g.IntN(len(noise))] + line[at:]
		}
	}
	return line
}

func (g *generator) expand(symbol string, depth int) string {
	if symbol == "n" {
		g.serial++
		return strconv.Itoa(g.serial)
	}
	if inner, ok := strings.CutPrefix(symbol, "'"); ok {
		return "'" + strings.ReplaceAll(g.expand(inner, depth), "'", `'\''`) + "'"
	}
	const maxDepth = 7
	forms := grammar[symbol]
	form := forms[g.IntN(len(forms))]
	if depth > maxDepth && strings.Contains(form, "«") {
		form = forms[0]
	}
	var b strings.Builder
	for {
		before, rest, found := strings.Cut(form, "«")
		if b.WriteString(before); !found {
			return b.String()
		}
		symbol, form, _ = strings.Cut(rest, "»")
		b.WriteString(g.expand(symbol, depth+1))
	}
}
