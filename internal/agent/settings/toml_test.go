package settings

import (
	"strings"
	"testing"
)

// outline writes a value with nothing but its structure and texts.
func outline(v *Value) string {
	text := v.Text
	if v.Kind == Array || v.Kind == Object {
		var items []string
		for _, item := range v.Items {
			items = append(items, outline(item))
		}
		text = "(" + strings.Join(items, " ") + ")"
	}
	if v.Key != "" {
		return v.Key + "=" + text
	}
	return text
}

const sampleTOML = "top = 1979-05-27 07:32:00 # c\r\n" + `a.b = 'x\y'
text = """
[not.a.table]\
   é\u00e9""""

[t."k.1"]   # c
list = [ "a", # c
  ["b"], { k = true }, ]

# kept
[[rule]]
n = 1
[[rule]]
n = 2
[rule.sub]
`

func TestParseTOML(t *testing.T) {
	root, err := ParseTOML(sampleTOML)
	tables := Tables(sampleTOML)
	if err != nil {
		t.Fatal(err)
	}
	want := `(a=(b=x\y) rule=((n=1) (n=2 sub=())) t=(k.1=(list=(a (b) (k=true)))) text=[not.a.table]éé" top=1979-05-27T07:32:00)`
	if got := outline(root); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if got := sampleTOML[tables[0].Start:tables[0].End]; len(tables) != 4 || !strings.HasPrefix(got, "[t.") || !strings.HasSuffix(got, "}, ]\n") {
		t.Errorf("%d tables, the first %q", len(tables), got)
	}
	for _, text := range []string{"a", "a = ", "[a", `a = "b`, "a = 1 2", "a = 1\na = 2", "a = [1 2]", "a = " + strings.Repeat("[", 1e5)} {
		if _, err := ParseTOML(text); err == nil {
			t.Errorf("%.20q was read", text)
		}
	}
}

const sampleCalls = `# c
VERBS = ["push", 'it\'s']
rule(["a"], "b")
rule(
    pattern = ["git", VERBS],  # c
    decision=r"\d",
)
`

func TestParseCalls(t *testing.T) {
	calls, err := ParseCalls(sampleCalls)
	if err != nil {
		t.Fatal(err)
	}
	want := `(rule=((a) b) rule=(pattern=(git (push it's)) decision=\d))`
	if got := outline(&Value{Kind: Array, Items: calls}); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	for _, text := range []string{"for x in y:\n  rule()", "rule(UNKNOWN)", `rule(["a"] + ["b"])`, "rule("} {
		if _, err := ParseCalls(text); err == nil {
			t.Errorf("%q was read", text)
		}
	}
}

func FuzzReadersEnd(f *testing.F) {
	for _, sample := range []string{sampleTOML, sampleCalls} {
		for i := range len(sample) {
			f.Add(sample[:i])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if root, err := ParseTOML(text); (root == nil) == (err == nil) {
			t.Errorf("ParseTOML(%q) = %v, %v", text, root, err)
		}
		if calls, err := ParseCalls(text); calls != nil && err != nil {
			t.Errorf("ParseCalls(%q) = %v, %v", text, calls, err)
		}
	})
}
