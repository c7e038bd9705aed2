package settings

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestAddFollowsTheLayoutAndRemoveUndoesIt(t *testing.T) {
	for name, c := range map[string]struct{ before, after string }{
		"empty":    {"{}\n", "{\n  \"h\": [\n    {\n      \"k\": 1\n    }\n  ]\n}\n"},
		"one line": {`{"z":1,"a":2}`, `{"z":1,"a":2,"h":[{"k":1}]}`},
		"tabs":     {"{\n\t\"z\": 1.50\n}", "{\n\t\"z\": 1.50,\n\t\"h\": [\n\t\t{\n\t\t\t\"k\": 1\n\t\t}\n\t]\n}"},
		"crlf": {
			"{\r\n    \"h\": [\r\n        0\r\n    ]\r\n}\r\n",
			"{\r\n    \"h\": [\r\n        0,\r\n        {\r\n            \"k\": 1\r\n        }\r\n    ]\r\n}\r\n",
		},
		"inline list": {"{\n  \"h\": [0, 1]\n}", "{\n  \"h\": [0, 1, {\"k\":1}]\n}"},
		"comment": {
			"{\n \"z\": \"\\u00e9\" // why\n}",
			"{\n \"z\": \"\\u00e9\", // why\n \"h\": [\n  {\n   \"k\": 1\n  }\n ]\n}",
		},
	} {
		t.Run(name, func(t *testing.T) {
			d := Edit(c.before)
			d.Add(d.Ensure(Array, "h"), "", `{"k":1}`)
			if got, err := d.Text(); got != c.after || err != nil {
				t.Fatalf("got %q, %v\nwant %q", got, err, c.after)
			}
			d.Remove(d.Get("h"), func(v *Value) bool { return v.Is(Object) })
			d.Prune("h")
			if got, err := d.Text(); got != c.before || err != nil {
				t.Errorf("undone to %q, %v", got, err)
			}
		})
	}
}

func TestEditRefusesOtherShapes(t *testing.T) {
	for text, want := range map[string]string{
		`[]`:            "no JSON object",
		`{"a":3}`:       "a is not an object",
		`{"a":{"b":1}}`: "a.b is not a list",
		`{"a":`:         "line 1",
	} {
		d := Edit(text)
		d.Add(d.Ensure(Array, "a", "b"), "", "1")
		if got, err := d.Text(); err == nil || !strings.Contains(err.Error(), want) || got != text {
			t.Errorf("%s became %s, %v; want %q", text, got, err, want)
		}
	}
}

func TestEditsKeepOtherItemsAndComments(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	gaps := []string{"", "", " ", "\n  ", "\r\n", " // note,\n", "/* note */"}
	gap := func() string { return gaps[random.IntN(len(gaps))] }
	for range 20000 {
		var items, want []string
		drop := map[string]bool{}
		for i := range random.IntN(5) {
			item := fmt.Sprint("i", i)
			items = append(items, gap()+Quote(item)+gap())
			if drop[item] = random.IntN(2) == 0; !drop[item] {
				want = append(want, item)
			}
		}
		text := strings.Join(items, ",")
		if text != "" && random.IntN(4) == 0 {
			text += ","
		}
		text = `{"l":[` + text + gap() + "]}"
		d := Edit(text)
		d.Remove(d.Get("l"), func(v *Value) bool { return drop[v.Text] })
		d.Add(d.Get("l"), "", `"x"`, `"y"`)
		got, err := d.Text()
		if err != nil || !slices.Equal(d.Get("l").Strings(), append(want, "x", "y")) ||
			strings.Count(got, "note") != strings.Count(text, "note") {
			t.Fatalf("%q without %v became %q, %v", text, drop, got, err)
		}
	}
}
