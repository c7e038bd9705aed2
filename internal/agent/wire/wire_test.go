package wire

import (
	"encoding/json"
	"runtime"
	"strings"
	"testing"
)

func TestMembersMatchExactlyAndGoBackUnchanged(t *testing.T) {
	o, err := Value(`{"command":"a", "command":"b\u00e9","Command":"\ud83d", "n":[1e3, 2]}`).Object()
	if got := o.Get("command").Str(); err != nil || got != "bé" {
		t.Fatalf("command = %q, %v", got, err)
	}
	const want = `{"Command":"\ud83d","n":[1e3,2],"command":"<x>"}`
	if got := string(o.Without("command").WithText("command", "<x>").WithText("empty", "").Value()); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func FuzzOnlyWholeObjectsAreRead(f *testing.F) {
	for _, seed := range []string{``, `[]`, `{}`, `{"a"`, `{"a":}`, `{"a":1,}`, `{"a":1}x`, `{"a":1]`, `{/**/}`, ` {"a":[{}]} `} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		o, err := Value(text).Object()
		if want := json.Valid([]byte(text)) && strings.TrimSpace(text)[0] == '{'; (err == nil) != want {
			t.Errorf("%q: %v", text, err)
		}
		if len(o) > 0 && !json.Valid(o.Value()) {
			t.Errorf("%q is written as %s", text, o.Value())
		}
	})
}

func TestALongListCostsNoMemory(t *testing.T) {
	request := Value(`{"input":{"command":"ls","list":[` + strings.Repeat("0,", 5<<20) + `0]}}`)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	outer, _ := request.Object()
	inner, _ := outer.Get("input").Object()
	_, err := inner.Get("list").Strings()
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; inner.Get("command").Str() != "ls" || err == nil || used > 4<<20 {
		t.Errorf("%d bytes were allocated; the list gave %v", used, err)
	}
}

func TestMapStringsLeavesNamesAndAllElse(t *testing.T) {
	upper := func(text string) string { return strings.ReplaceAll(text, "a", "\"A") }
	for text, want := range map[string]string{
		`{"a": "a", "b":["a", 1.0, {"a":"\u0062"}], "c":{}}`: `{"a": "\"A", "b":["\"A", 1.0, {"a":"\u0062"}], "c":{}}`,
		`"ba"`: `"b\"A"`, `{"a":"b"}`: `{"a":"b"}`,
	} {
		if got, changed := Value(text).MapStrings(upper); string(got) != want || changed != (want != text) {
			t.Errorf("%s became %s, %v", text, got, changed)
		}
	}
}
