package audit

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/runok/runok/schema"
)

var noon = time.Date(2026, 3, 10, 12, 0, 0, 0, time.UTC)

func newLog(t testing.TB) Log {
	return Log{Dir: filepath.Join(t.TempDir(), "log"), RetentionDays: 7}
}

func decision(at time.Time, action schema.Action, line string) *Record {
	outcome := Outcome{Action: action}
	return &Record{
		Time: at, Command: line, Outcome: outcome,
		Metadata:    Metadata{EndpointType: Exec, Cwd: "/work/app"},
		Evaluations: []Evaluation{{Command: line, Outcome: outcome, Argv: strings.Fields(line)}},
	}
}

func end(t testing.TB, log Log, at time.Time, line, cwd string, ending Ending) {
	running := Start(line, cwd)
	running.since = at.Add(-time.Duration(ending.Millis) * time.Millisecond)
	check(t, log.AppendEnding(at, running, ending.ExitStatus))
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return string(data)
}

func put(t testing.TB, path, text string) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	check(t, os.WriteFile(path, []byte(text), 0o644))
}

// lines returns the commands that a query finds, an approved one with a tick.
func lines(t testing.TB, log Log, filter Filter, limit int) (commands, warnings []string) {
	t.Helper()
	query := Query{Filter: filter, Warn: func(message string) { warnings = append(warnings, message) }}
	check(t, log.Newest(query, limit, func(e *Entry) error {
		command := e.Command()
		if e.Approved {
			command += " ✓"
		}
		commands = append(commands, command)
		return nil
	}))
	return commands, warnings
}

func wantLines(t testing.TB, log Log, filter Filter, want ...string) {
	t.Helper()
	if got, _ := lines(t, log, filter, 50); !slices.Equal(got, want) {
		t.Errorf("found %q, want %q", got, want)
	}
}

func TestDir(t *testing.T) {
	cwd, err := os.Getwd()
	check(t, err)
	for _, c := range []struct{ path, home, data, want string }{
		{"", "/h", "", "/h/.local/share/runok"},
		{"", "/h", "/d", "/d/runok"},
		{"", "/h", "relative", "/h/.local/share/runok"},
		{"~/logs", "/h", "/d", "/h/logs"},
		{"~", "/h", "", "/h"},
		{"/var/x/", "/h", "/d", "/var/x"},
		{"logs", "/h", "", cwd + "/logs"},
	} {
		t.Setenv("HOME", c.home)
		t.Setenv("XDG_DATA_HOME", c.data)
		if got := Dir(schema.Audit{Path: c.path}); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
	if err := (Log{}).Append(decision(noon, schema.Allow, "ls")); !errors.Is(err, errNoFolder) {
		t.Errorf("with no folder: %v", err)
	}
}

func TestModes(t *testing.T) {
	log := newLog(t)
	check(t, log.Append(decision(noon, schema.Allow, "ls")))
	put(t, log.file(noon.Add(day)), "")
	check(t, log.Append(decision(noon.Add(day), schema.Allow, "ls")))
	for path, want := range map[string]os.FileMode{log.Dir: 0o700, log.file(noon): 0o600, log.file(noon.Add(day)): 0o600} {
		info, err := os.Stat(path)
		check(t, err)
		if info.Mode().Perm() != want {
			t.Errorf("%s has mode %v, want %v", path, info.Mode().Perm(), want)
		}
	}
}

func TestRetention(t *testing.T) {
	names := []string{"audit-2026-03-02.jsonl", "audit-2026-03-03.jsonl", "audit-2026-03-09.jsonl", "audit-2027-01-01.jsonl", "audit-old.jsonl", "trust.json"}
	for days, deleted := range map[int]int{0: 3, 1: 2, 7: 1, 8: 0, 1 << 30: 0} {
		log := New(schema.Audit{Path: t.TempDir(), RetentionDays: &days})
		for _, name := range names {
			put(t, filepath.Join(log.Dir, name), "")
		}
		check(t, log.Append(decision(noon, schema.Allow, "ls")))
		for i, name := range names {
			if _, err := os.Stat(filepath.Join(log.Dir, name)); (err != nil) != (i < deleted) {
				t.Errorf("keeping %d days: %s: %v", days, name, err)
			}
		}
	}
}

func TestTornLineDoesNotSwallowTheNext(t *testing.T) {
	log := newLog(t)
	check(t, log.Append(decision(noon, schema.Allow, "first")))
	whole := read(t, log.file(noon))
	for cut := 1; cut < len(whole)-1; cut += 7 {
		put(t, log.file(noon), whole+whole[:cut])
		check(t, log.Append(decision(noon, schema.Allow, "next")))
		got, warnings := lines(t, log, Filter{}, 50)
		if !slices.Equal(got, []string{"first", "next"}) || len(warnings) != 1 || !strings.HasSuffix(warnings[0], ".jsonl:2") {
			t.Fatalf("cut at %d: found %q, warned %q", cut, got, warnings)
		}
	}
}

func TestStuckLock(t *testing.T) {
	log := newLog(t)
	check(t, log.Append(decision(noon, schema.Allow, "first")))
	holder, err := os.Open(log.file(noon))
	check(t, err)
	defer holder.Close()
	check(t, syscall.Flock(int(holder.Fd()), syscall.LOCK_EX))
	check(t, log.Append(decision(noon, schema.Allow, "next")))
	wantLines(t, log, Filter{}, "first", "next")
}

func TestOtherThingsInTheFilesPlace(t *testing.T) {
	target := filepath.Join(t.TempDir(), "target")
	put(t, target, "precious")
	for name, create := range map[string]func(string) error{
		"link":   func(path string) error { return os.Symlink(target, path) },
		"fifo":   func(path string) error { return syscall.Mkfifo(path, 0o600) },
		"folder": func(path string) error { return os.Mkdir(path, 0o700) },
	} {
		log := Log{Dir: t.TempDir()}
		check(t, create(log.file(noon)))
		if err := log.Append(decision(noon, schema.Allow, "ls")); err == nil {
			t.Errorf("wrote to a %s", name)
		}
		if got, warnings := lines(t, log, Filter{}, 50); got != nil || len(warnings) != 1 {
			t.Errorf("%s: found %q, warned %q", name, got, warnings)
		}
	}
	if got := read(t, target); got != "precious" {
		t.Errorf("the link's target holds %q", got)
	}
}

const recordsPerWriter = 20

// TestMain lets the tests start this binary as a writer.
func TestMain(m *testing.M) {
	log := Log{Dir: os.Getenv("AUDIT_TEST_DIR")}
	if log.Dir == "" {
		os.Exit(m.Run())
	}
	name := os.Getenv("AUDIT_TEST_WRITER")
	if name == "full" {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 2000, Max: 2000}); err != nil {
			panic(err)
		}
	}
	for i := range recordsPerWriter {
		line := fmt.Sprintf("%s %d %s", name, i, strings.Repeat("x", 1000*i))
		if err := log.Append(decision(noon, schema.Allow, line)); err != nil {
			fmt.Println(err)
			os.Exit(1)
		}
	}
}

func writer(log Log, name string) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), "AUDIT_TEST_DIR="+log.Dir, "AUDIT_TEST_WRITER="+name)
	return cmd
}

func TestFiftyWritersAtOnce(t *testing.T) {
	log := newLog(t)
	var writers []*exec.Cmd
	for i := range 50 {
		writers = append(writers, writer(log, fmt.Sprint(i)))
		check(t, writers[i].Start())
	}
	for _, cmd := range writers {
		check(t, cmd.Wait())
	}
	seen := map[string]bool{}
	for line := range strings.Lines(read(t, log.file(noon))) {
		var record struct{ Command string }
		check(t, json.Unmarshal([]byte(line), &record))
		seen[record.Command] = true
	}
	if len(seen) != 50*recordsPerWriter {
		t.Errorf("%d records, want %d", len(seen), 50*recordsPerWriter)
	}
}

// With no lock at all, each writer meets records that are half written.
func TestContentionLeavesNoBlankLine(t *testing.T) {
	log := Log{Dir: t.TempDir()}
	line := []byte(strings.Repeat("x", 100_000) + "\n")
	var writers sync.WaitGroup
	for range 4 {
		fd, err := openToAppend(log.file(noon))
		check(t, err)
		defer syscall.Close(fd)
		writers.Go(func() {
			for range 50 {
				if err := appendLine(fd, line, false); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	if got := strings.Count(read(t, log.file(noon)), "\n"); got != 200 {
		t.Errorf("200 records made %d lines", got)
	}
}

func TestFullDiskLeavesNoTornLine(t *testing.T) {
	log := newLog(t)
	output, err := writer(log, "full").Output()
	if err == nil || !strings.Contains(string(output), "file too large") {
		t.Fatalf("the writer said %q, %v", output, err)
	}
	check(t, log.Append(decision(noon, schema.Allow, "next")))
	if got, warnings := lines(t, log, Filter{}, 50); !slices.Equal(got, []string{"full 0 ", "next"}) || warnings != nil {
		t.Errorf("found %q, warned %q", got, warnings)
	}
}

func BenchmarkAppend(b *testing.B) {
	log := newLog(b)
	record := fullRecord()
	b.ReportAllocs()
	for b.Loop() {
		check(b, log.Append(record))
	}
}
