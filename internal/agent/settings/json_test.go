package settings

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"
)

func decoded(t *testing.T, text string) any {
	t.Helper()
	var value any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return value
}

func FuzzJSONAgreesWithTheStandardLibrary(f *testing.F) {
	for _, seed := range []string{
		`{}`, `[1, -2.5e3, true, null]`, `{"a":{"b":["c"]},"a":1}`, `"\u00e9\ud83d\ude00\n\/\u0000"`,
		`"\ud83d"`, `"\ud83dx"`, `"\ud83d\u0041"`, `"\u12"`, `"a\`, `{"a"`, `{"a":}`, `[,]`, "\"\x7f\"", `/*`, ``,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, err := ParseJSON(text)
		if !json.Valid([]byte(text)) || !utf8.ValidString(text) || len(text) > maxDepth {
			return
		}
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got, want := decoded(t, v.Compact()), decoded(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%q reads as %#v, want %#v", text, got, want)
		}
	})
}

func TestJSONErrorsHaveAPosition(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "line 1, column 1: expected a JSON value",
		"{\n  \"a\": 1\n  \"b\"}": "line 3, column 3: expected , or }",
		`{"a":"b`:                 "the string has no end",
		`{a:1}`:                   `expected "`,
		`{} {}`:                   "text after the end",
		`["\x"]`:                  "unknown escape",
		"[\"a\nb\"]":              "control character",
		`{} /* `:                  "the comment has no end",
		strings.Repeat("[", 1e6):  "nested too deeply",
	} {
		if _, err := ParseJSON(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseJSON(%.20q) = %v, want %q", text, err, want)
		}
	}
}

func TestKeysMatchExactlyAndTheLastCounts(t *testing.T) {
	v, err := ParseJSON("\ufeff// hi\n" + `{"command":"a","command":"b","Command":"c", /* x */ "n":[1, 2],}`)
	if err != nil {
		t.Fatal(err)
	}
	if got := v.Get("command").Str(); got != "b" {
		t.Errorf("command = %q", got)
	}
	if got, want := v.With("command", `"x"`), `{"command":"x","Command":"c","n":[1,2]}`; got != want {
		t.Errorf("With = %s, want %s", got, want)
	}
}
