package shparse

import "testing"

func TestFixedText(t *testing.T) {
	checkExamples(t, []example{
		{`\r'm' "-"r\f a\ b "a\b\$\"" ''`, `rm -rf 'a b' a\b$" ''`},
		{`$'\x67it' $'\055\u0066' $'a\0b' $'\q'`, `git -f a \q`},
		{`a $'\u00e9' $'\cA'`, `a <$'\u00e9'> <$'\cA'>`},
		{"git reset --ha\\\nrd", "git reset --hard"},
		{"{rm,-rf} --{force,quiet} a{b,{c,d}e}f", "rm -rf --force --quiet abf acef adef"},
		{"a {1..3} {08..10} {c..a} {1..7..3} {,}", "a 1 2 3 08 09 10 c b a 1 4 7"},
		{`a {} {x} @{1}..b "{b,c}" \{b,c} {b},c} {"b c",d}`, "a {} {x} @{1}..b {b,c} {b,c} b} c 'b c' d"},
		{`a ~/x "~" *.go '*'? [ab] [ x]`, `a ~/x ~ g:*.go g:\*? g:[ab] [ x]`},
		{"git commit -m \"$(cat <<'EOF'\nrm -rf `x`\n\nEOF\n)\"", "git commit -m 'rm -rf `x`'"},
		{"a \"$(cat <<-E\n\tb\n\tE\n)\"", "a b"},
		{"rm $(cat <<E\n-rf x\nE\n)", "rm -rf x"},
		{"a \"$(cat <<E\nb $(c)\nE\n)\"", "c; a <b $(c)>"},
		{"a \"$(cat f <<E\nb\nE\n)\"", "cat f; a <$(cat f <<E\nb\nE\n)>"},
		{"cat() { b; }; x=$(cat <<E\nE\n)", "b; F:cat { b }; B"},
		{"PATH=p; x=$(cat <<E\nE\n)", "B !PATH; cat !PATH; B !PATH"},
	})
	checkOpaque(t, true, "a {$,b}x", "a $x{b,c}", "a {Z..a}", "ls *(e:b:)", "!(a)", "=rm x", "$=x", "a >! f", `a "${x:-"{b,c}"}"`, `a --force\`)
}

func TestWhatIsKnownOfAWord(t *testing.T) {
	for line, want := range map[string]Word{
		`x -a`:                     {Text: "-a"},
		`x "a${b}c"`:               {Text: "a${b}c", Unknown: true, Prefix: "a", Suffix: "c", NotFlag: true},
		`x a$b`:                    {Text: "a$b", Unknown: true, Prefix: "a", Splits: true},
		`x "$b"`:                   {Text: "$b", Unknown: true},
		`x "${b[@]}"`:              {Text: "${b[@]}", Unknown: true, Splits: true},
		`x *.go`:                   {Text: "*.go", Pattern: "*.go", Suffix: ".go"},
		`x ~/a`:                    {Text: "~/a", Base: Home, Rest: "/a", NotFlag: true},
		`x '~/a'`:                  {Text: "~/a", NotFlag: true},
		`d=~/a; x "$d/b"`:          {Text: "~/a/b", Base: Home, Rest: "/a/b", NotFlag: true},
		`x ~/.s*`:                  {Text: "~/.s*", Pattern: "~/.s*", Prefix: "~/.s", Base: Home, Rest: "/.s*", NotFlag: true},
		`x ~-`:                     {Text: "~-", Unknown: true},
		`x $HOME/a`:                {Text: "$HOME/a", Unknown: true, Suffix: "/a", Base: Home, Rest: "/a", NotFlag: true},
		`HOME=$h; x "$HOME"`:       {Text: "$HOME", Unknown: true},
		`x "$HOME/$a"`:             {Text: "$HOME/$a", Unknown: true, NotFlag: true},
		`x $(pwd)`:                 {Text: "$(pwd)", Unknown: true, Base: Cwd, NotFlag: true},
		`cd 'a -f'; x $PWD`:        {Text: "$PWD", Unknown: true, Splits: true},
		`d=$PWD; cd a && x "$d"`:   {Text: "$d", Unknown: true, NotFlag: true},
		`pwd() { a; }; x "$(pwd)"`: {Text: "$(pwd)", Unknown: true},
		`d=$(git rev-parse --show-toplevel); x $d`: {Text: "$d", Unknown: true, Base: GitRoot, NotFlag: true},
		`d=$(mktemp -d); x "$d/f"`:                 {Text: "$d/f", Unknown: true, Suffix: "/f", Base: Temp, Rest: "/f", NotFlag: true},
		`d=$(mktemp -p ~); x "$d"`:                 {Text: "$d", Unknown: true},
		`x ${TMPDIR:-/tmp}`:                        {Text: "${TMPDIR:-/tmp}", Unknown: true, Base: Temp, NotFlag: true},
		`x "$TMPDIR-f"`:                            {Text: "$TMPDIR-f", Unknown: true, Suffix: "-f"},
		`x $(git merge-base a b)..c`:               {Text: "$(git merge-base a b)..c", Unknown: true, Suffix: "..c", Base: Revision, Rest: "..c", NotFlag: true},
		`x <(a)`:                                   {Text: "<(a)", Unknown: true, Base: Stream, NotFlag: true},
		`x $?`:                                     {Text: "$?", Unknown: true, Base: Number, NotFlag: true},
		`x $((-9))`:                                {Text: "$((-9))", Unknown: true, Base: Number},
		`for f in a/*.go; do x "$f"; done`:         {Text: "a/*.go", Pattern: "a/*.go", Prefix: "a/", Suffix: ".go", NotFlag: true},
		`for f in a/*; do x $f; done`:              {Text: "a/*", Pattern: "a/*", Prefix: "a/", Unknown: true, Splits: true},
		`shopt -s dotglob; x *`:                    {Text: "*", Pattern: "*", Unknown: true},
		`xargs x`:                                  {Unknown: true, Splits: true, Appended: true},
		`xargs -I% x a/%.c`:                        {Text: "a/%.c", Unknown: true, Prefix: "a/", Suffix: ".c", NotFlag: true},
		`xargs -I% sh -c 'x %'`:                    {Text: "%", Unknown: true},
		`find src -exec x {} \;`:                   {Text: "{}", Unknown: true, Prefix: "src", NotFlag: true},
		`find src -exec sh -c 'x "$1"' _ {} \;`:    {Text: "src{}", Unknown: true, Prefix: "src", NotFlag: true},
	} {
		got := named(t, line, "x").Words[1]
		if got.traits, got.formula = 0, ""; got != want {
			t.Errorf("%q\n got: %+v\nwant: %+v", line, got, want)
		}
	}
}

func TestAWordMeansTheDirectoryInWhichItWasExpanded(t *testing.T) {
	for _, line := range []string{`env -C d x "$PWD"/a`, `find . -execdir x "$PWD"/a \;`, `p=$PWD; cd d; x "$p"/a`} {
		if word := named(t, line, "x").Words[1]; word.Base != NoBase || !word.Unknown {
			t.Errorf("%s: %+v would be read from the command's own directory", line, word)
		}
	}
}

func TestWhereBashDepartsFromItsOwnRules(t *testing.T) {
	checkOpaque(t, true, "a <<E\n$('r\\\nm' x)\nE", "x='a b'; $x$", `a "$${x%"b"}"`, "a \"${x:-\"`b '\\'`\"}\"", "declare x=(a)#; b",
		`a "${x:-"$""(b)"}"`, "a \"`b \"{c,d}\"`\"", "a <()", "x='a b'; $x$!", "a $${x,y}", `a "${x: -"{1,2}"}"`, `a "${x:-"{b,c}"}"`)
	if c := named(t, "x=(a)#; rm -rf b", "rm"); len(c.Words) != 3 {
		t.Errorf("the command after an array is %s", renderWords(c.Words))
	}
	if word := named(t, `for v in "a b"*; do x $v; done`, "x").Words[1]; word.Prefix != "a" {
		t.Errorf("the first of the words that a match splits into starts with %q", word.Prefix)
	}
	checkOpaque(t, false, "a <<E\nit's \\\n$(b \\\n'c')\nE")
}

func TestVariables(t *testing.T) {
	for _, e := range []example{
		{`v=-f; x $v "$v" a${v}b`, "-f -f a-fb"},
		{`v="a  b"; x $v "$v" c$v`, "a b 'a  b' ca b"},
		{`v=; x $v "$v"`, "''"},
		{`v='*'; x $v "$v"`, "g:* *"},
		{`export v=a; u=$v$v; x $u`, "aa"},
		{`v=-; v+=f; x $v`, "-f"},
		{`v=a x $v`, "<<$v>>"},
		{`v=a; v=b y; x $v`, "a"},
		{`v=a; (v=b); y $(v=c); v=d & v=e | y; x $v`, "a"},
		{`y && v=a && x $v`, "a"},
		{`v=a; y && v=b; x $v`, "<<$v>>"},
		{`v=a; y && v=b || x $v`, "<<$v>>"},
		{`v=a; if y; then v=b; fi; x $v`, "<<$v>>"},
		{`v=a; case y in y) v=b;; esac; x $v`, "<<$v>>"},
		{`v=a; while y; do x $v; v=b; done`, "<<$v>>"},
		{`u=a v=a; while y; do x $u; u=$v; v=b; done`, "<<$u>>"},
		{`v=a; while y; do x $v; done`, "a"},
		{`v=a; while IFS= read -r u; do x $v; done`, "a"},
		{`v=a; read v; x $v`, "<<$v>>"},
		{`v=a; read -ra v; x $v`, "<<$v>>"},
		{`v=a; printf -v v b; x $v`, "<<$v>>"},
		{`v=a; mapfile v; x $v`, "<<$v>>"},
		{`v=a; getopts f v; x $v`, "<<$v>>"},
		{`v=; y ${v:=b}; x $v`, "<<$v>>"},
		{`v=a; ((v=-9+0)); x $v`, "<<$v>>"},
		{`v=a; v[0]=b; x $v`, "<<$v>>"},
		{`v=a; unset v; x $v`, "<<$v>>"},
		{`v=a; export v; x $v`, "<<$v>>"},
		{`v=a; source f; x $v`, "<<$v>>"},
		{`v=a; eval v=b; x $v`, "b"},
		{`v=a; command export v=b; x $v`, "b"},
		{`v=a; f() { v=b; }; f; x $v`, "<<$v>>"},
		{`v=a; f() { v=b; }; x $v`, "a"},
		{`v=a; local v=b; x $v`, "<<$v>>"},
		{`v=a; { v=b; } >f; x $v`, "<<$v>>"},
		{"readonly v=a\nv=b\nx $v", "<<$v>>"},
		{"v=a\ny $((1/0)); v=b\nx $v", "<<$v>>"},
		{`declare -l v=-F; x $v`, "<<$v>>"},
		{`declare -n r=v; v=a; r=b; x $v`, "<<$v>>"},
		{`_=a; y; x $_`, "<<$_>>"},
		{`v=a,b; IFS=,; x $v "$v"`, "<<$v>> a,b"},
		{`v=a; x ${v:-b}`, "<<${v:-b}>>"},
		{`v=a; sh -c 'x $v'`, "<<$v>>"},
		{`set -- a b c; shift; x "$@" $#`, "b c 2"},
		{`v=a; trap 'x $v' EXIT`, "a"},
		{`v=a; trap 'x $v' EXIT; v=b`, "<<$v>>"},
	} {
		if got := renderWords(named(t, e.line, "x").Words[1:]); got != e.want {
			t.Errorf("%q gives %s, want %s", e.line, got, e.want)
		}
	}
	checkOpaque(t, true, `read "$v"`, `export $(a)`, `declare "$v=1"`, `declare -n r=v`, `trap 'v=b' DEBUG; v=a`)
}

func TestLoopsAndFunctions(t *testing.T) {
	checkExamples(t, []example{
		{`X="git status"; $X; "$X"`, "B; git status; 'git status'"},
		{`for p in a {b,c}; do x "./$p"; done`, "x ./a; x ./b; x ./c"},
		{`for p in; do x; done`, "x"},
		{`for p in $(a); do x "$p"; done`, "a; x <$p>"},
		{`f() { x $1; }; f -f`, "x <<$1>>; F:f -f { x -f }"},
		{`f() { x "$@" "$*" $# "$3"; }; f a 'b c'`, "x <<$@>> <$*> <$#> <$3>; F:f a 'b c' { x a 'b c' 'a b c' 2 '' }"},
		{`f; f() { x; }`, "f; x"},
		{`f() { x; } && f`, "x; F:f { x }"},
		{`y && f() { x; }; f`, "y; x; F:f { x; f }"},
		{`f() { x; }; unset -f f; f`, "x; unset -f f; F:f { x; f }"},
		{`(f() { x; }); f`, "x; f"},
		{`f() { x; }; f() { y; }; f`, "x; y; F:f { x; y }"},
		{`f() { x; }; command f; env f`, "x; W:command f { f }; W:env f { f }"},
		{`f() { x; }; bash -c f`, "x; W:bash -c f { F:f { x; f } }"},
		{`f() { f; }; f`, "f; F:f { ?:f }"},
	})
	if firstOpaque(Parse(":(){ :|:& };:")).Reason != "the function calls itself" {
		t.Error("a fork bomb is not recursive")
	}
}
