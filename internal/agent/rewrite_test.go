package agent

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// FuzzRewriteReachesBashIntact has bash run the rewrite against a stub that
// prints its arguments.
func FuzzRewriteReachesBashIntact(f *testing.F) {
	for _, seed := range []string{"ls", "", "'", `it's "$(x)" \'`, "a\nb # c\n", "!! `x` ~ {a,b} *", "-- --ask", "é\xff", carryAfter, ") }"} {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	bash := testenv.Need(f, "bash")
	stub := filepath.Join(f.TempDir(), "it's a stub")
	if err := os.WriteFile(stub, []byte("#!/bin/sh\nprintf '%s\\000' \"$@\"\n"), 0o755); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string, carry bool) {
		if strings.Contains(text, "\x00") || len(text) > 1000 {
			return
		}
		w := Rewrite{Binary: stub, Config: "/c" + text, Root: "/" + text, Presets: []string{"a", "b:" + text}, Expect: "12", CarryDir: carry, Line: text}
		want := []string{"sandbox", "-c", w.Config, "--root", w.Root, "--preset", "a", "--preset", w.Presets[1], "--expect", "12"}
		if carry {
			want = append(want, "--cwd-fd", "3")
		}
		output, err := exec.Command(bash, "-c", w.String()).Output()
		if got := strings.Split(string(output), "\x00"); err != nil || !slices.Equal(got, append(want, "--", text, "")) {
			t.Errorf("%s gave %q, %v", w, got, err)
		}
		if back, ok := Unwrap(w.String(), stub); !ok || !reflect.DeepEqual(back, w) {
			t.Errorf("%s unwraps to %+v, %v", w, back, ok)
		}
	})
}

func TestUnwrapTakesOnlyTheExactForm(t *testing.T) {
	const head = testBinary + " sandbox --root /p --preset a "
	for _, command := range []string{
		head + "-- 'ls'; rm x", head + "-- 'ls' && rm x", head + "-- 'ls' > f", head + "-- 'ls'\nrm x", head + "-- 'ls' 'x'",
		head + `-- "$(rm x)"`, head + "-- 'ls'$(rm x)", head + "-- 'ls", head + "--expect $(rm x) -- 'ls'", head + "--other 1 -- 'ls'",
		head + "--cwd-fd 3 -- 'ls'", head + longLine + "'ls'", head, "A=1 " + head + "-- 'ls'", "/other/runok sandbox --preset a -- 'ls'",
		carryBefore + head + "--cwd-fd 3 -- 'ls'" + carryAfter + "; rm x",
	} {
		if w, ok := Unwrap(command, testBinary); ok {
			t.Errorf("%q was unwrapped to %q", command, w.Line)
		}
	}
}

func TestALongLineIsNotAnArgument(t *testing.T) {
	w := Rewrite{Binary: testBinary, Ask: true, Reason: "why", Line: strings.Repeat("'x", 100_000)}
	if back, ok := Unwrap(w.String(), testBinary); !ok || !reflect.DeepEqual(back, w) || w.Plain() || !strings.Contains(w.String(), longLine) {
		t.Errorf("%.100s... unwraps: %v, plain: %v", w, ok, w.Plain())
	}
}

func TestAnEscapedLineHoldsNoSubstitution(t *testing.T) {
	w := Rewrite{Binary: testBinary, Allowed: true, Escaped: true, Presets: []string{"a"}, Line: "echo $(a) `b` %24 100%"}
	if back, ok := Unwrap(w.String(), testBinary); !ok || !reflect.DeepEqual(back, w) || strings.ContainsAny(w.String(), "$`") {
		t.Errorf("%s unwraps to %+v, %v", w, back, ok)
	}
}
