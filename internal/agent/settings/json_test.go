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
		"":                        "line 1, column 1: ",
		"{\n  \"a\": 1\n  \"b\"}": "line 3, column 3: ",
		`{} {}`:                   "line 1, column 4: ",
		"{\"a\":[1 /* c */ ]}":    "line 1, column 9: a comment",
		"[1,\n2 ,]":               "line 2, column 3: a comma after the last item",
		strings.Repeat("[", 1e6):  "too many lists",
		strings.Repeat("[", 300) + strings.Repeat("]", 300): "nested too deeply",
	} {
		if _, err := (Dialect{}).Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%.20q) = %v, want %q", text, err, want)
		}
	}
}

func TestKeysMatchExactlyAndTheLastCounts(t *testing.T) {
	v, err := ParseJSON("\ufeff// hi\n" + `{"command":"a","command":"b","Command":"c", /* x */ "n":[1, 2],} // end`)
	if err != nil {
		t.Fatal(err)
	}
	if got := v.Get("command").Str(); got != "b" {
		t.Errorf("command = %q", got)
	}
}
