package audit

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/runok/runok/schema"
)

func fullRecord() *Record {
	denied := Outcome{Action: schema.Deny, Message: "Not the root"}
	return &Record{
		Time: noon.In(time.FixedZone("", 13*3600)), Command: "X=app; CI=1 E= k get $X 2>&1 >out | rm -rf /",
		Outcome: denied, Default: schema.Ask, Metadata: Metadata{EndpointType: Exec, Cwd: "/work/app"},
		Evaluations: []Evaluation{{
			Command: "CI=1 E= k get app", Original: "CI=1 E= k get $X", Outcome: Outcome{Action: schema.Allow},
			Matches:   []Match{{schema.Allow, "k get *", []string{"app"}}},
			Env:       []Variable{{"CI", "1"}, {"E", ""}},
			Argv:      []string{"k", "get", "app"},
			Redirects: []Redirect{{"dup", ">&", "1", 2}, {"output", ">", "out", -1}},
			PipeOut:   true, Aliases: []string{"k"},
		}, {
			Command: "rm -rf /", Outcome: denied, Matches: []Match{{schema.Deny, "rm -rf /", nil}},
			Argv: []string{"rm", "-rf", "/"}, PipeIn: true,
		}},
	}
}

func export(t *testing.T, log Log, recheck *Recheck) []string {
	t.Helper()
	var records []string
	query := Query{Filter: Filter{Approvals: true}, Warn: func(message string) { t.Error(message) }}
	check(t, log.Newest(query, 50, func(e *Entry) error {
		records = append(records, string(e.AppendJSON(nil, recheck)))
		return nil
	}))
	return records
}

// The fixture is what users have on disk. It may gain files, but never change.
func TestWritesTheFixture(t *testing.T) {
	log := newLog(t)
	ask := decision(noon.Add(time.Second), schema.Ask, "make dist")
	ask.Preset, ask.Metadata = "build", Metadata{"", Hook, "s1", "/work/app", "Bash", "PreToolUse", "t1", nil}
	check(t, log.Append(fullRecord()))
	check(t, log.Append(ask))
	check(t, log.AppendRefusal(noon.Add(2*time.Second), "make dist", "/work/app", Refusal{Access: connect, Target: "example.com:443", Reason: "not in network.hosts.allow"}))
	check(t, log.Approve(noon.Add(3*time.Second), "runok sandbox --preset build -- 'make dist'", "make dist", ask.Metadata))
	if got, want := read(t, log.file(noon)), read(t, "testdata/v1/audit-2026-03-10.jsonl"); got != want {
		t.Errorf("wrote\n%s\nwant\n%s", got, want)
	}
}

func TestReadsTheFixture(t *testing.T) {
	want := strings.Replace(read(t, "testdata/v1/audit-2026-03-10.jsonl"), `"dist"]}]}`, `"dist"]}],"approved":true}`, 1)
	if got := strings.Join(export(t, Log{Dir: "testdata/v1"}, nil), ""); got != want {
		t.Errorf("read\n%s\nwant\n%s", got, want)
	}
}

// The first release wrote this log, through the hook and exec.
func TestReadsTheFirstReleasesLogWhole(t *testing.T) {
	files, err := filepath.Glob("testdata/released/*.jsonl")
	check(t, err)
	got := strings.Join(export(t, Log{Dir: "testdata/released"}, nil), "")
	if strings.Count(got, `,"approved":true`) != 1 {
		t.Errorf("one ask was approved, but read\n%s", got)
	}
	got = strings.NewReplacer(`,"approved":true`, "", `,"approved":false`, "").Replace(got)
	if want := read(t, files[0]); got != want {
		t.Errorf("read\n%s\nwant\n%s", got, want)
	}
}

func TestKeepsNoSecret(t *testing.T) {
	const typed, inFile = "tiger-lily", "demo.7c41f09ab3e85d26"
	project := t.TempDir()
	t.Setenv("HOME", project)
	put(t, project+"/.env", "API_KEY="+inFile)
	log := newLog(t)
	line := "P=" + typed + "; tool --password $P " + inFile + " >" + typed + ".log"
	outcome := Outcome{Action: schema.Ask, Message: "it writes " + typed + ".log"}
	meta := Metadata{SessionID: "s", Cwd: project}
	check(t, log.Append(&Record{Time: noon, Command: line, Outcome: outcome, Metadata: meta, Evaluations: []Evaluation{{
		Command: "tool --password " + typed, Original: line, Outcome: outcome, Env: []Variable{{"P", typed}, {"PIN_PASS", "ab"}},
		Argv: []string{"tool", "--password", typed, inFile}, Matches: []Match{{schema.Ask, "tool *", []string{typed, "ab"}}},
		Redirects: []Redirect{{"output", ">", typed + ".log", -1}},
	}}}))
	check(t, log.Approve(noon, line, line, meta))
	line = "DB_PASS=" + typed + " tool " + inFile
	check(t, log.AppendRefusal(noon, line, project, Refusal{Access: connect, Target: typed + ".example.com:443", Reason: ""}))
	end(t, log, noon, line, project, Ending{})
	text := read(t, log.file(noon))
	if strings.Contains(text, typed) || strings.Contains(text, inFile) || strings.Contains(text, `"ab"`) || strings.Count(text, "\n") != 4 {
		t.Errorf("the log holds\n%s", text)
	}
}

func TestADecisionGainsItsEnding(t *testing.T) {
	log := newLog(t)
	for _, cwd := range []string{"/work/app", "/work/other"} {
		record := decision(noon, schema.Allow, "make")
		record.Metadata.Client, record.Metadata.Cwd = "codex", cwd
		check(t, log.Append(record))
	}
	check(t, log.Append(decision(noon, schema.Allow, "ls")))
	end(t, log, noon, "make", "/work/app", Ending{7, 1500})
	end(t, log, noon, "make", "/link/to/other", Ending{0, 20})
	got := export(t, log, nil)
	for i, want := range []string{`,"exit_status":7,"duration_ms":1500}`, `,"exit_status":0,"duration_ms":20}`, `"argv":["ls"]}]}`} {
		if len(got) != 3 || !strings.HasSuffix(got[i], want+"\n") || strings.Contains(got[i], `"client":"codex"`) != (i < 2) {
			t.Fatalf("record %d lacks %s: %q", i, want, got)
		}
	}
}

func TestUpgradesOldRecords(t *testing.T) {
	const deny = `{"type":"deny","detail":{"message":null,"fix_suggestion":null}}`
	const ask = `{"type":"ask","detail":{"message":null}}`
	want := `{"action":{"type":"allow"},"command_evaluations":[{"command":"ls -l","action":{"type":"allow"},"matched_rules":[{"action_kind":"allow","pattern":"ls *","matched_tokens":["-l"]}],"eval_type":"primary"}],"timestamp":"2026-01-05T09:00:00Z","command":"ls -l","default_action":null,"metadata":{"endpoint_type":"exec"}}
{"action":` + deny + `,"command_evaluations":[{"command":"ls","action":{"type":"allow"},"eval_type":"compound"},{"command":"pwd","action":` + deny + `,"eval_type":"compound"}],"timestamp":"2026-01-05T09:00:01Z","command":"ls; pwd","default_action":"deny"}
{"action":` + ask + `,"command_evaluations":[{"command":"id","action":` + ask + `,"eval_type":"primary"}],"timestamp":"2026-01-05T09:00:02Z","command":"id","later":1,"approved":false}
`
	if got := strings.Join(export(t, Log{Dir: "testdata/old"}, nil), ""); got != want {
		t.Errorf("read\n%s\nwant\n%s", got, want)
	}
}

func TestRecheckJSON(t *testing.T) {
	allowed := fullRecord().Evaluations[0]
	for want, recheck := range map[string]*Recheck{
		`,"recheck":{"error":"no \"cwd\""}}`: {Err: errors.New(`no "cwd"`)},
		`,"recheck":{"action":{"type":"allow"},"command_evaluations":[{"command":"CI=1 E= k get app","action":{"type":"allow"},"matched_rules":[{"action_kind":"allow","pattern":"k get *","matched_tokens":["app"]}]}]}}`: {
			Outcome: allowed.Outcome, Evaluations: []Evaluation{allowed},
		},
	} {
		if got := export(t, Log{Dir: "testdata/v1"}, recheck)[0]; !strings.HasSuffix(got, want+"\n") {
			t.Errorf("got %s\nwant it to end in %s", got, want)
		}
	}
}

func TestHugeRecordIsBounded(t *testing.T) {
	log := newLog(t)
	record := decision(noon, schema.Ask, strings.Repeat("x", maxText+100))
	record.Evaluations = nil
	for range 100 {
		record.Evaluations = append(record.Evaluations, Evaluation{Command: record.Command[:1<<20]})
	}
	check(t, log.Append(record))
	if size := len(read(t, log.file(noon))); size > maxText+maxEvaluationBytes+1000 {
		t.Errorf("the record has %d bytes", size)
	}
	if got, _ := lines(t, log, Filter{}, 1); len(got) != 1 || len(got[0]) != maxText {
		t.Errorf("it does not read back")
	}
}

func hasUnprintable(line string) bool {
	return strings.ContainsFunc(strings.TrimSuffix(line, "\n"), func(r rune) bool { return !unicode.IsGraphic(r) })
}

func TestExportEscapesWhatOthersLeftRaw(t *testing.T) {
	log := newLog(t)
	put(t, log.file(noon), `{"timestamp":"x","command":"é`+"\u009b\u202e\x7f\xff"+`","action":{"type":"allow"},"command_evaluations":[]}`+"\r\n")
	if got := export(t, log, nil)[0]; !strings.Contains(got, `"é\u009b\u202e\u007f`+"\ufffd\"") || hasUnprintable(got) {
		t.Errorf("got %q", got)
	}
}

// encoded returns a record's line with nothing masked.
func encoded(t testing.TB, r *Record) []byte {
	return new(encoder).encodeQuickly(new(encoder).decision(r))
}

func FuzzTextReadsBack(f *testing.F) {
	for _, seed := range []string{"", "a\"b\\c", "\x00\x1b[2J\n\r\t\x7f", "\u2028\u202e\U000e0001", "\xff\xc3", "日本語🙂"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e := encoded(t, decision(noon, schema.Allow, text))
		want := string([]rune(text))
		var record struct{ Command string }
		check(t, json.Unmarshal(e, &record))
		var entry Entry
		if !entry.decode(e) || entry.Command() != want || record.Command != want || hasUnprintable(string(e)) {
			t.Errorf("%q was written as %s", text, e)
		}
	})
}

func FuzzWhatIsReadIsExportedAsJSON(f *testing.F) {
	for _, fixture := range []string{"testdata/v1/audit-2026-03-10.jsonl", "testdata/old/audit-2026-01-05.jsonl"} {
		for line := range strings.Lines(read(f, fixture)) {
			f.Add(line)
		}
	}
	for _, seed := range []string{"", "{}", "[1,]", `{"a":}`, `{"a" 1}`, `"\u12g4"`, `"\`, "-01", "1e5 ", "nul", "[] x", "\"\t\"", "1\x00", `{"action":{"type":1}}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var entry Entry
		if entry.decode([]byte(text)) && entry.Action != 0 {
			entry.eachProgram(func(string, schema.Action) {})
			if exported := entry.AppendJSON(nil, nil); !json.Valid(exported) {
				t.Errorf("%q is exported as %q", text, exported)
			}
		}
	})
}
