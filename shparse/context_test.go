package shparse

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func renderMoves(c *Command) string {
	chains := make([]string, len(c.Moves))
	for i, chain := range c.Moves {
		if chains[i] = renderWords(chain); len(chain) == 0 {
			chains[i] = "."
		}
	}
	slices.Sort(chains)
	return strings.Join(chains, " | ")
}

func TestMoves(t *testing.T) {
	for _, e := range []example{
		{"x", ""},
		{"cd a && x", "a"},
		{"cd a; x", ". | a"},
		{"cd a || x", ""},
		{"cd a && cd -P -- b && x", "a b"},
		{"cd a && cd /b && x", "/b"},
		{"cd a && y; x", ". | a"},
		{"cd a || exit 1; x", "a"},
		{"cd a || exit >f; x", ". | a"},
		{"if ! cd a; then exit; fi; x", "a"},
		{"if cd a; then y; else x; fi", ""},
		{"(cd a); cd b & y $(cd c); cd d | y; x", ""},
		{"{ cd a; } && x", "a"},
		{"cd && x", "~"},
		{"cd - && x", "<$PWD>"},
		{`cd "$d" && x`, "<$d>"},
		{"pushd a && x", "a"},
		{"pushd a && popd && x", "<$PWD>"},
		{"CDPATH=/etc; cd a && x", "<$PWD>"},
		{"command cd a && x", "a"},
		{"env cd a && x", ""},
		{"eval 'cd a' && x", "a"},
		{"cd a && env -C b x", "a b"},
		{"env -C b y; x", ""},
		{"cd a && sh -c 'cd b && x'", "a b"},
		{"f() { cd a; }; f; x", ". | a"},
		{"while y; do x; cd /a; done", ". | /a | <$PWD>"},
		{`find . -execdir x \;`, "<$PWD>"},
		{"trap x EXIT; cd a", ". | a"},
	} {
		if got := renderMoves(named(t, e.line, "x")); got != e.want {
			t.Errorf("%q runs in %q, want %q", e.line, got, e.want)
		}
	}
	c := named(t, strings.Repeat("cd a; cd b; ", 50)+"x", "x")
	if got := renderMoves(c); len(c.Moves) > maxPlaces+1 || !strings.Contains(got, "<$PWD>") {
		t.Errorf("many moves gave %s", got)
	}
}

func TestRedirects(t *testing.T) {
	for _, e := range []example{
		{"x >a 2>>b <c <>d &>e >|f", "output -1> a w; output 2>> b w; input -1< c r; output -1<> d rw; output -1&> e w; output -1>| f w"},
		{"x 2>&1 <&3 >&- >&f", "dup 2>& 1 ; dup -1<& 3 ; dup -1>& - ; output -1>& f w"},
		{"x <<E <<<a\nE", "input -1<< '' ; input -1<<< a "},
		{"f=out; x >\"$f\"", "output -1> out w"},
		{"{ x >a; } >b", "output -1> b w; output -1> a w"},
		{"while y; do x; done <a", "input -1< a r"},
		{"f() { x; }; f >a", "output -1> a w"},
		{"env sh -c 'x' >a", "output -1> a w"},
		{"y $(x) >a", ""},
		{"y >a; x", ""},
	} {
		var got []string
		for _, r := range named(t, e.line, "x").Redirects {
			effect := map[bool]string{true: "r"}[r.Reads] + map[bool]string{true: "w"}[r.Writes]
			got = append(got, fmt.Sprintf("%s %d%s %s %s", r.Direction, r.Descriptor, r.Operator, renderWords([]Word{r.Target}), effect))
		}
		if got := strings.Join(got, "; "); got != e.want {
			t.Errorf("%q\n got: %s\nwant: %s", e.line, got, e.want)
		}
	}
}

func TestPipesLoopsAndSources(t *testing.T) {
	for _, e := range []struct {
		line    string
		pipe    Pipe
		loop    Loop
		sources string
	}{
		{"x | a", Pipe{Stdout: true}, "", ""},
		{"a | b | x", Pipe{Stdin: true}, "", "a; b"},
		{"a | { b; x; } | c", Pipe{true, true}, "", "a"},
		{"a | b && x", Pipe{}, "", ""},
		{"a | timeout 1 x", Pipe{Stdin: true}, "", "a"},
		{"x $(a) < <(b)", Pipe{}, "", "a; b"},
		{"a | tee >(x)", Pipe{Stdin: true}, "", "a"},
		{"for i in 1; do until x; do a; done; done", Pipe{}, "until", ""},
		{"while a; do sh -c x; done", Pipe{}, "while", ""},
		{"for i in $(x); do a; done", Pipe{}, "", ""},
		{"for i in 1; do a; done; x", Pipe{}, "", ""},
	} {
		if c := named(t, e.line, "x"); c.Pipe != e.pipe || c.Loop != e.loop || render(c.Sources) != e.sources {
			t.Errorf("%q: pipe %v, loop %q, sources %q", e.line, c.Pipe, c.Loop, render(c.Sources))
		}
	}
}

func TestSourceAndAssigns(t *testing.T) {
	c := named(t, "a && ! A=1 env B=\"$b\" x 'y z' >f <<E; b\nbody\nE", "env")
	if want := `A=1 env B="$b" x 'y z' >f <<E`; c.Source != want {
		t.Errorf("Source = %q, want %q", c.Source, want)
	}
	x := c.Inner[0]
	if x.Source != "x 'y z'" || len(x.Assigns) != 2 || x.Assigns[0] != (Assign{"A", literal("1")}) || !x.Assigns[1].Value.Unknown {
		t.Errorf("inner command: %+v", x)
	}
}
