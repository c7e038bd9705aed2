//go:build unix

package shparse

import (
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/runok/runok/internal/testenv"
)

var (
	oracleLines = flag.Uint64("lines", 2500, "how many generated lines to check against a real shell")
	oracleSeed  = flag.Uint64("seed", 1, "the seed of the generated lines")
)

// TestAgainstBash runs generated lines in bash. Each stub that ran must be among
// the commands that Parse gave, with its arguments and in its directory.
func TestAgainstBash(t *testing.T) {
	compareWithShell(t, bash, generate, 0.5)
}

// TestNoiseAgainstBash looks for text that the parser reads otherwise than bash.
func TestNoiseAgainstBash(t *testing.T) {
	compareWithShell(t, bash, generateNoise, 0.05)
}

// TestPortableLinesAgainstZsh shows that a portable line may be left to zsh.
func TestPortableLinesAgainstZsh(t *testing.T) {
	testenv.Need(t, "zsh")
	compareWithShell(t, zsh, generatePortable, 0.5)
}

// A shell is the words that come before a line to run it, with no start-up file.
type shell []string

var (
	bash = shell{"bash", "--norc", "-c", "--"}
	zsh  = shell{"zsh", "-fc", "--"}
)

func compareWithShell(t *testing.T, sh shell, generate func(seed, index uint64) string, leastRun float64) {
	t.Helper()
	bin := stubFolder(t)
	var next, opaque, tampering, calls, exact, misses atomic.Uint64
	var workers sync.WaitGroup
	for range 2 * runtime.GOMAXPROCS(0) {
		box := newScratch(t, bin)
		workers.Go(func() {
			for i := next.Add(1); i <= *oracleLines && misses.Load() < 20; i = next.Add(1) {
				line := generate(*oracleSeed, i)
				commands := flatten(Parse(line))
				if slices.ContainsFunc(commands, func(c *Command) bool { return c.Kind == Opaque }) {
					opaque.Add(1)
					continue
				}
				if slices.ContainsFunc(commands, func(c *Command) bool { return c.Tampering != "" }) {
					tampering.Add(1)
					continue
				}
				records, err := box.run(sh, line)
				if err != nil {
					t.Errorf("line %d: %v", i, err)
					return
				}
				for _, r := range records {
					calls.Add(1)
					if slices.ContainsFunc(commands, func(c *Command) bool { return are(c.Words, r.args...) }) {
						exact.Add(1)
					}
					if !slices.ContainsFunc(commands, func(c *Command) bool { return box.explains(c, r) }) {
						misses.Add(1)
						t.Errorf("line %d: %q\n%s ran %q in %s\nreported %q", i, line, sh[0], r.args, strings.TrimPrefix(r.dir, box.dir), render(Parse(line)))
						break
					}
				}
			}
		})
	}
	workers.Wait()
	run := *oracleLines - opaque.Load() - tampering.Load()
	t.Logf("%d lines: %d opaque, %d tampering, %d run; %d stub calls, %d with every word known; %d misses",
		*oracleLines, opaque.Load(), tampering.Load(), run, calls.Load(), exact.Load(), misses.Load())
	if !t.Failed() && (float64(run) < leastRun*float64(*oracleLines) || calls.Load() < run/2) {
		t.Error("too little ran for the comparison to mean anything")
	}
}

func TestOracleNoticesAWrongAnswer(t *testing.T) {
	box := newScratch(t, stubFolder(t))
	records, err := box.run(bash, "cd d && p1 -f 'a b'")
	if err != nil || len(records) != 1 {
		t.Fatalf("records %v, error %v", records, err)
	}
	for line, want := range map[string]bool{
		"cd d && p1 -f 'a b'": true,
		"cd d && p1 $x":       true,
		"p1 -f 'a b'":         false,
		"cd d && p2 -f 'a b'": false,
		"cd d && p1 -f a b":   false,
		`cd d && p1 "$x"`:     false,
		"cd d && p1 $? 'a b'": false,
		`cd d && p1 -f "b$x"`: false,
	} {
		if got := slices.ContainsFunc(Parse(line), func(c *Command) bool { return box.explains(c, records[0]) }); got != want {
			t.Errorf("%s explains the record: %v", line, got)
		}
	}
}

func TestQuoteAgainstBash(t *testing.T) {
	box := newScratch(t, stubFolder(t))
	args := append([]string{"p1", "", "~", "*", "{a,b}", "a=~"}, noise...)
	for i := range uint64(10) {
		args = append(args, generate(0, i))
	}
	quoted := make([]string, len(args))
	for i, arg := range args {
		quoted[i] = Quote(arg)
	}
	records, err := box.run(bash, strings.Join(quoted, " "))
	if err != nil || len(records) != 1 || !slices.Equal(records[0].args, args) {
		t.Errorf("bash got %q, error %v", records, err)
	}
}

// stubFolder makes the only folder on PATH. A stub writes its directory and its
// arguments to descriptor 9.
func stubFolder(t *testing.T) string {
	t.Helper()
	if exec.Command(testenv.Need(t, "bash"), "-c", "((BASH_VERSINFO[0] >= 5))").Run() != nil {
		testenv.Missing(t, "the generated lines need bash 5")
	}
	bin := t.TempDir()
	const record = "#!/bin/sh\nprintf '%s\\0' $# \"$PWD\" \"${0##*/}\" \"$@\" >&9\n"
	for name, script := range map[string]string{
		"p1": record, "p2": record, "no": record + "exit 1\n", "say": record + `printf '%s\n' "$*"` + "\n",
	} {
		if err := os.WriteFile(filepath.Join(bin, name), []byte(script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for name := range strings.FieldsSeq("bash sh zsh env timeout nice nohup setsid stdbuf xargs find flock ionice chrt taskset time cat wc seq") {
		path, err := exec.LookPath(name)
		if err != nil {
			t.Logf("%s is not installed, so nothing that it wraps will run", name)
		} else if err := os.Symlink(path, filepath.Join(bin, name)); err != nil {
			t.Fatal(err)
		}
	}
	return bin
}

type scratch struct{ bin, dir string }

func newScratch(t *testing.T, bin string) scratch {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	if err == nil {
		err = os.MkdirAll(filepath.Join(dir, "d", "e"), 0o755)
	}
	for name, text := range map[string]string{"a.txt": "a\n", "b c.txt": "", "-f": "", "set.sh": "u=sourced\n"} {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return scratch{bin, dir}
}

type record struct {
	dir  string
	args []string
}

// run returns once every process of the line has closed the log.
func (s scratch) run(sh shell, line string) ([]record, error) {
	log, logEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd := exec.Command(filepath.Join(s.bin, sh[0]), slices.Concat(sh[1:], []string{line})...)
	cmd.Dir, cmd.ExtraFiles = s.dir, append(make([]*os.File, 6), logEnd)
	cmd.Env = []string{"PATH=" + s.bin, "HOME=" + s.dir, "FUNCNEST=5", "LC_ALL=C"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	err = cmd.Start()
	logEnd.Close()
	if err != nil {
		return nil, err
	}
	// A mutation can make a loop endless. What ran until then still counts.
	_ = log.SetReadDeadline(time.Now().Add(5 * time.Second))
	text, _ := io.ReadAll(io.LimitReader(log, 16<<10))
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	_ = cmd.Wait()

	var records []record
	for fields := strings.Split(string(text), "\x00"); len(fields) > 3; {
		var n int
		if _, err := fmt.Sscan(fields[0], &n); err != nil {
			return nil, fmt.Errorf("%q wrote a broken log: %w", line, err)
		}
		if n+3 >= len(fields) {
			break
		}
		records = append(records, record{fields[1], fields[2 : n+3]})
		fields = fields[n+3:]
	}
	return records, nil
}

func (s scratch) explains(c *Command, r record) bool {
	return c.Kind == Simple && s.matches(c.Words, r.args, r.dir) &&
		(c.Moves == nil && r.dir == s.dir || slices.ContainsFunc(c.Moves, func(chain []Word) bool { return s.leadsTo(chain, r.dir) }))
}

func (s scratch) leadsTo(chain []Word, dir string) bool {
	at := s.dir
	for _, move := range chain {
		switch {
		case !move.fixed():
			return true
		case move.Base == Home:
			at = s.dir + move.Rest
		default:
			at = filepath.Join(at, move.Text)
		}
	}
	return filepath.Clean(at) == dir
}

func (s scratch) matches(words []Word, args []string, dir string) bool {
	if len(words) == 0 {
		return len(args) == 0
	}
	word, most := words[0], 1
	if word.Splits || word.Pattern != "" {
		most = len(args)
	}
	for n := range min(most, len(args)) + 1 {
		if s.becomes(word, args[:n], dir) && s.matches(words[1:], args[n:], dir) {
			return true
		}
	}
	return false
}

// becomes checks every claim that word makes about its arguments.
func (s scratch) becomes(word Word, args []string, dir string) bool {
	if len(args) == 0 {
		return word.mayVanish() || word.Unknown && word.Pattern != ""
	}
	// A tilde stays as typed, also after the "=" of an assignment.
	untilde := func(text string) string { return strings.ReplaceAll(text, "~", s.dir) }
	for i, arg := range args {
		ok := !word.NotFlag || !strings.HasPrefix(arg, "-")
		switch {
		case word.fixed():
			ok = ok && (arg == word.Text && word.Base == NoBase || strings.Contains(word.Text, "~") && untilde(arg) == untilde(word.Text))
		case word.Splits:
			ok = ok && (i > 0 || strings.HasPrefix(untilde(arg), untilde(word.Prefix)))
		default:
			ok = ok && strings.HasPrefix(untilde(arg), untilde(word.Prefix)) && strings.HasSuffix(arg, word.Suffix)
		}
		if word.Pattern != "" && !word.Unknown && word.Base == NoBase && arg != word.Text {
			matched, err := filepath.Match(strings.ReplaceAll(word.Pattern, "[!", "[^"), arg)
			ok = ok && (matched || err != nil)
		}
		if word.Pattern == "" && !word.Splits {
			switch word.Base {
			case Home:
				ok = ok && arg == s.dir+word.Rest
			case Cwd:
				ok = ok && arg == dir+word.Rest
			case Number:
				ok = ok && isNumeric(strings.TrimSuffix(arg, word.Rest))
			}
		}
		if !ok {
			return false
		}
	}
	return true
}
