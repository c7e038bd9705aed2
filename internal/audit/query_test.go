package audit

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/runok/runok/schema"
)

func TestFilters(t *testing.T) {
	log := newLog(t)
	for _, r := range []struct {
		age       time.Duration
		action    schema.Action
		line, cwd string
	}{
		{0, schema.Deny, "rm x", "/work/application"},
		{2 * time.Hour, schema.Allow, `echo "a"`, "/work/app/sub"},
		{time.Hour, schema.Ask, "make", ""},
		{2 * day, schema.Allow, "echo b", "/work/app"},
	} {
		record := decision(noon.Add(-r.age), r.action, r.line)
		record.Metadata.Cwd = r.cwd
		check(t, log.Append(record))
	}
	wantLines(t, log, Filter{}, "echo b", `echo "a"`, "make", "rm x")
	wantLines(t, log, Filter{Action: schema.Allow}, "echo b", `echo "a"`)
	wantLines(t, log, Filter{Since: noon.Add(-time.Hour)}, "make", "rm x")
	wantLines(t, log, Filter{Until: noon.Add(-2 * time.Hour)}, "echo b", `echo "a"`)
	wantLines(t, log, Filter{Command: `o "a`}, `echo "a"`)
	wantLines(t, log, Filter{Command: "allow"})
	wantLines(t, log, Filter{Dirs: []string{"/work/app"}}, "echo b", `echo "a"`)
	wantLines(t, log, Filter{Dirs: []string{"/"}}, "echo b", `echo "a"`, "rm x")
	wantLines(t, Log{Dir: log.Dir + "/absent"}, Filter{})
	for limit, want := range [][]string{nil, {"rm x"}, {"make", "rm x"}} {
		if got, _ := lines(t, log, Filter{}, limit); !slices.Equal(got, want) {
			t.Errorf("limit %d: found %q, want %q", limit, got, want)
		}
	}
	stop := errors.New("stop")
	if err := log.Newest(Query{}, 5, func(*Entry) error { return stop }); err != stop {
		t.Errorf("the visitor's error became %v", err)
	}
}

func TestParseTime(t *testing.T) {
	for text, want := range map[string]time.Time{
		"30m": noon.Add(-30 * time.Minute), "2h": noon.Add(-2 * time.Hour), "7d": noon.Add(-7 * day),
		"2026-03-10": noon.Add(-12 * time.Hour), "2026-03-10T21:00:00+09:00": noon,
	} {
		if got, err := ParseTime(text, noon); err != nil || !got.Equal(want) {
			t.Errorf("%s: %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "30", "d", "-1h", "1.5h", "30é", "2026-02-30", "999999999999999999d"} {
		if got, err := ParseTime(text, noon); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestFileAsAnEditorSavedIt(t *testing.T) {
	log := newLog(t)
	check(t, log.Append(decision(noon, schema.Allow, "ls")))
	line := strings.TrimSpace(read(t, log.file(noon)))
	put(t, log.file(noon), "\ufeff"+line+" \r\n\r\n"+line)
	if got, warnings := lines(t, log, Filter{}, 50); !slices.Equal(got, []string{"ls", "ls"}) || warnings != nil {
		t.Errorf("found %q, warned %q", got, warnings)
	}
}

func TestWarningsAreBounded(t *testing.T) {
	log := newLog(t)
	put(t, log.file(noon), strings.Repeat("not json\n{}\n", 50))
	if _, warnings := lines(t, log, Filter{}, 50); len(warnings) != maxWarnings+1 || warnings[maxWarnings] != "skipped 90 more corrupt records" {
		t.Errorf("warned %q", warnings)
	}
}

func TestApprove(t *testing.T) {
	type step struct {
		action            schema.Action // 0: the line has run
		line, session, id string
	}
	ask, allow := schema.Ask, schema.Allow
	for name, c := range map[string]struct {
		steps     []step
		want      []string
		approvals int
	}{
		"by id":          {[]step{{ask, "a", "s", "1"}, {ask, "a", "s", "2"}, {0, "x", "s", "1"}}, []string{"a ✓", "a"}, 1},
		"only once":      {[]step{{ask, "a", "s", "1"}, {0, "a", "s", "1"}, {0, "a", "s", "1"}}, []string{"a ✓"}, 1},
		"not an ask":     {[]step{{allow, "a", "s", "1"}, {0, "a", "s", "1"}}, []string{"a"}, 0},
		"another id":     {[]step{{ask, "a", "s", "1"}, {0, "a", "s", "11"}}, []string{"a"}, 0},
		"an id reused":   {[]step{{ask, "a", "s", "1"}, {allow, "b", "s", "1"}, {0, "b", "s", "1"}}, []string{"a", "b"}, 0},
		"by session":     {[]step{{ask, "a", "s", ""}, {ask, "b", "s", ""}, {0, "a", "s", ""}}, []string{"a ✓", "b"}, 1},
		"second attempt": {[]step{{ask, "a", "s", ""}, {ask, "a", "s", ""}, {0, "a", "s", ""}}, []string{"a", "a ✓"}, 1},
		"other session":  {[]step{{ask, "a", "s", ""}, {0, "a", "t", ""}}, []string{"a"}, 0},
		"anonymous":      {[]step{{ask, "a", "", ""}, {0, "a", "", ""}}, []string{"a"}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			log := newLog(t)
			for _, s := range c.steps {
				record := decision(noon, s.action, s.line)
				record.Metadata = Metadata{SessionID: s.session, ToolUseID: s.id}
				if s.action == 0 {
					check(t, log.Approve(noon, "wrapped "+s.line, s.line, record.Metadata))
				} else {
					check(t, log.Append(record))
				}
			}
			wantLines(t, log, Filter{}, c.want...)
			if got := strings.Count(read(t, log.file(noon)), string(Approval)); got != c.approvals {
				t.Errorf("%d approvals, want %d", got, c.approvals)
			}
		})
	}
}

func TestApproveLooksBackToYesterday(t *testing.T) {
	for wait, want := range map[time.Duration]string{0: "make ✓", day: "make ✓", 2 * day: "make"} {
		log := newLog(t)
		ask := decision(noon, schema.Ask, "make")
		ask.Metadata.ToolUseID = "t1"
		check(t, log.Append(ask))
		check(t, log.Append(decision(noon, schema.Allow, strings.Repeat("x", 3*tailBytes))))
		check(t, log.Approve(noon.Add(wait), "make", "", ask.Metadata))
		wantLines(t, log, Filter{Action: schema.Ask, Until: noon}, want)
	}
}

// fill writes count records with neighbours out of order. Every tenth is an ask,
// and is approved.
func fill(t testing.TB, log Log, count int) {
	put(t, log.file(noon), "")
	file, err := os.OpenFile(log.file(noon), os.O_WRONLY, 0)
	check(t, err)
	out := bufio.NewWriter(file)
	for i := range count {
		n := i ^ 1
		record := decision(noon.Add(time.Duration(n)*time.Millisecond), schema.Allow, fmt.Sprint("go test ./pkg ", n))
		record.Metadata = Metadata{"", Hook, "6723e095-3fb6-4ba8", "/work/app", "Bash", "PreToolUse", fmt.Sprint("call_", n), nil}
		if n%10 == 0 {
			record.Outcome.Action = schema.Ask
		}
		e := encoded(t, record)
		if n%10 == 0 {
			e = fmt.Appendf(e, "\n"+`{"kind":"ask_resolution","tool_use_id":%q}`, record.Metadata.ToolUseID)
		}
		_, _ = out.Write(append(e, '\n'))
	}
	check(t, errors.Join(out.Flush(), file.Close()))
}

func TestLimitsAroundTheWindow(t *testing.T) {
	const count = maxWindow + 5000
	log := newLog(t)
	fill(t, log, count)
	for _, limit := range []int{maxWindow, maxWindow + 1, count + 1} {
		got, _ := lines(t, log, Filter{}, limit)
		if len(got) != min(limit, count) {
			t.Fatalf("limit %d: found %d", limit, len(got))
		}
		for i, line := range got {
			n := count - len(got) + i
			want := fmt.Sprint("go test ./pkg ", n)
			if n%10 == 0 {
				want += " ✓"
			}
			if line != want {
				t.Fatalf("limit %d: record %d is %q, want %q", limit, i, line, want)
			}
		}
	}
}

func TestStats(t *testing.T) {
	log := newLog(t)
	put(t, log.Dir+"/old.jsonl", read(t, "testdata/old/audit-2026-01-05.jsonl"))
	put(t, log.file(noon), read(t, "testdata/v1/audit-2026-03-10.jsonl"))
	check(t, log.Append(decision(noon.Add(11*time.Hour), schema.Allow, "/bin/ls")))
	got, err := log.Stats(Query{}, time.FixedZone("", 2*3600))
	check(t, err)
	want := Stats{
		Total: Counts{"", 2, 2, 2},
		Days:  []Counts{{"2026-01-05", 1, 1, 1}, {"2026-03-10", 0, 1, 1}, {"2026-03-11", 1, 0, 0}},
		Programs: []Counts{
			{"ls", 3, 0, 0}, {"id", 0, 1, 0}, {"k", 1, 0, 0}, {"make", 0, 1, 0}, {"pwd", 0, 0, 1}, {"rm", 0, 0, 1},
		},
	}
	if len(got.Denied) != 2 || len(got.Refused) != 1 {
		t.Errorf("denied %v, refused %v", got.Denied, got.Refused)
	}
	got.Failed, got.Denied, got.Refused = nil, nil, nil
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v\nwant %v", got, want)
	}
}

func TestStatsPutWhatStillFailsFirst(t *testing.T) {
	log := newLog(t)
	for i, run := range []struct {
		line   string
		status int
	}{{"lint", 1}, {"test", 2}, {"test", 1}, {"ls", 0}, {"test", 0}} {
		end(t, log, noon.Add(time.Duration(i)*time.Second), run.line, "/work/app", Ending{run.status, 10})
	}
	got, err := log.Stats(Query{}, time.UTC)
	check(t, err)
	if got.Ran != (Runs{5, 3, 50}) || len(got.Failed) != 2 || got.Failed[0].Command != "lint" || !got.Failed[1].Mended || got.Failed[1].Count != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestEventsAreBounded(t *testing.T) {
	list := events{}
	for i := range 3 * maxEvents {
		list.add([2]string{fmt.Sprint(i)}, &Entry{Time: noon.Add(time.Duration(i))})
	}
	if len(list) > maxEvents || list[[2]string{fmt.Sprint(3*maxEvents - 1)}] == nil {
		t.Errorf("%d events, or not the newest", len(list))
	}
}

func TestTallyIsBounded(t *testing.T) {
	names := tally{}
	for i := range maxNames + 7 {
		names.add(fmt.Sprint(i), schema.Ask)
	}
	if len(names) != maxNames+1 || names[otherNames].Ask != 7 {
		t.Errorf("%d names, of which others: %v", len(names), names[otherNames])
	}
}

// BenchmarkQuery shows that the heap does not grow with the log.
func BenchmarkQuery(b *testing.B) {
	for _, count := range []int{100_000, 1_000_000} {
		log := newLog(b)
		fill(b, log, count)
		for _, limit := range []int{50, count} {
			b.Run(fmt.Sprintf("records=%d/limit=%d", count, limit), func(b *testing.B) {
				var memory runtime.MemStats
				var line []byte
				for b.Loop() {
					check(b, log.Newest(Query{}, limit, func(e *Entry) error {
						line = e.AppendJSON(line[:0], nil)
						return nil
					}))
				}
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.HeapSys)/(1<<20), "peak-heap-MiB")
			})
		}
	}
}
