package mask

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

const patience = 30 * time.Second

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func pipe(t testing.TB) (read, write *os.File) {
	read, write, err := os.Pipe()
	check(t, err)
	t.Cleanup(func() { _ = errors.Join(read.Close(), write.Close()) })
	return read, write
}

// A line is a script that runs behind the filter. It has $KEY, and `read` waits for release.
type line struct {
	*exec.Cmd
	streams *Streams
	input   *os.File
}

func start(t *testing.T, stdout, stderr *os.File, script string) line {
	t.Helper()
	streams, err := Open(stdout, stderr, known)
	check(t, err)
	stdin, input := pipe(t)
	cmd := exec.Command("bash", "-c", script)
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "KEY=" + apiKey}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, streams.Stdout, streams.Stderr
	check(t, cmd.Start())
	return line{cmd, streams, input}
}

func (l line) release() { _, _ = l.input.WriteString("\n") }

func (l line) finish() (status int, outcome Outcome) {
	_ = l.Wait()
	return l.ProcessState.ExitCode(), l.streams.Close()
}

// expect reads exactly want, which must come though nothing follows it.
func expect(t *testing.T, from io.Reader, want string) {
	t.Helper()
	got := make([]byte, len(marked(want)))
	done := make(chan error, 1)
	go func() {
		_, err := io.ReadFull(from, got)
		done <- err
	}()
	select {
	case err := <-done:
		if err != nil || string(got) != marked(want) {
			t.Fatalf("read %q (%v), want %q", got, err, want)
		}
	case <-time.After(patience):
		t.Fatalf("%q did not come", want)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never: " + what)
		}
	}
}

func TestASharedDestinationKeepsTheOrder(t *testing.T) {
	read, write := pipe(t)
	l := start(t, write, write, `for i in {1..200}; do echo a; echo b >&2; done; echo $KEY >/dev/stderr`)
	_, outcome := l.finish()
	expect(t, read, strings.Repeat("a\nb\n", 200)+"«API_KEY»\n")
	if !strings.HasSuffix(outcome.LastErrors, marked("b\n«API_KEY»\n")) || outcome.Err != nil || outcome.ChangedBinary {
		t.Errorf("got %+v", outcome)
	}
}

func TestEachDestinationIsMasked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	file, err := os.Create(path)
	check(t, err)
	defer file.Close()
	read, write := pipe(t)
	_, outcome := start(t, file, write, `printf 'out\0\0\0%s' $KEY; printf "err $KEY" >&2`).finish()
	expect(t, read, "err «API_KEY»")
	if got, _ := os.ReadFile(path); string(got) != marked("out\x00\x00\x00«API_KEY»") || !outcome.ChangedBinary {
		t.Errorf("the file holds %q; %+v", got, outcome)
	}
}

func TestAPromptShowsAndTheRestOfASecretDoesNot(t *testing.T) {
	read, write := pipe(t)
	l := start(t, write, write, `printf 'Password: '; read; printf ${KEY:0:5}; read; printf ${KEY:5:10}; read; echo ${KEY:15}.`)
	for _, want := range []string{"Password: ", apiKey[:5], "«API_KEY»", ".\n"} {
		expect(t, read, want)
		l.release()
	}
	l.finish()
}

func TestASlowReaderSlowsTheWriter(t *testing.T) {
	const size = 4 << 20
	read, write := pipe(t)
	done := filepath.Join(t.TempDir(), "done")
	l := start(t, write, write, fmt.Sprintf("head -c %d /dev/zero; : >%s", size, done))
	_, err := io.CopyN(io.Discard, read, size/2)
	check(t, err)
	time.Sleep(2 * holdTime)
	if _, err := os.Stat(done); err == nil {
		t.Error("the writer finished while half of its output was unread")
	}
	expect(t, read, strings.Repeat("\x00", size/2))
	if status, outcome := l.finish(); status != 0 || outcome.Err != nil {
		t.Errorf("status %d, %+v", status, outcome)
	}
}

func TestAClosedReaderEndsTheWriter(t *testing.T) {
	read, write := pipe(t)
	l := start(t, write, write, "exec yes")
	expect(t, read, "y\n")
	check(t, read.Close())
	if _, outcome := l.finish(); l.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGPIPE || outcome.Err != nil {
		t.Errorf("it ended with %v, %+v", l.ProcessState, outcome)
	}
}

func TestLostOutputIsReported(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	if _, outcome := start(t, full, full, "echo hello").finish(); !errors.Is(outcome.Err, syscall.ENOSPC) {
		t.Errorf("got %+v", outcome)
	}
}

func TestABackgroundWriterOutlivesTheLine(t *testing.T) {
	read, write := pipe(t)
	l := start(t, write, write, `printf "now ${KEY:0:14}"; { read; echo "${KEY:14} later $KEY"; } <&0 &`)
	if _, outcome := l.finish(); outcome.Err != nil {
		t.Fatal(outcome.Err)
	}
	check(t, write.Close())
	l.release()
	check(t, read.SetReadDeadline(time.Now().Add(patience)))
	// The end comes when the writer has gone.
	if got, err := io.ReadAll(read); err != nil || string(got) != marked("now «API_KEY» later «API_KEY»\n") {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestATerminalStaysOne(t *testing.T) {
	screen, real, err := pty.Open()
	check(t, err)
	defer screen.Close()
	defer real.Close()
	check(t, pty.Setsize(screen, &pty.Winsize{Rows: 31, Cols: 97}))
	l := start(t, real, real, `[ -t 1 ] && [ -t 2 ] && echo "$KEY"; stty size <&2; stty -echo <&2; read
		stty echo <&2; until [ "$(stty size <&2)" = "40 120" ]; do sleep .01; done; echo resized`)
	expect(t, screen, "«API_KEY»\r\n31 97\r\n")
	echoes := func() bool {
		modes, err := unix.IoctlGetTermios(int(real.Fd()), getModes)
		check(t, err)
		return modes.Lflag&unix.ECHO != 0
	}
	eventually(t, "the real terminal stops echoing", func() bool { return !echoes() })
	check(t, pty.Setsize(screen, &pty.Winsize{Rows: 40, Cols: 120}))
	l.release()
	expect(t, screen, "resized\r\n")
	if status, outcome := l.finish(); status != 0 || outcome.Err != nil || !echoes() {
		t.Errorf("status %d, %+v, echo %v", status, outcome, echoes())
	}
}

func TestAPagerGetsKeysFromStderr(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux shows that a terminal has a reader")
	}
	screen, real, err := pty.Open()
	check(t, err)
	defer screen.Close()
	defer real.Close()
	l := start(t, real, real, `stty -icanon -echo <&2; echo more; echo "got $(head -c1 <&2)"`)
	expect(t, screen, "more\r\n")
	_, err = screen.WriteString("q")
	check(t, err)
	expect(t, screen, "got q\r\n")
	l.finish()
}

// BenchmarkFilter sends this package's source through the pipes and the filter,
// with 100 known secrets.
func BenchmarkFilter(b *testing.B) {
	files, err := filepath.Glob("*.go")
	check(b, err)
	var source []byte
	for _, name := range files {
		data, err := os.ReadFile(name)
		check(b, err)
		source = append(source, data...)
	}
	source = bytes.Repeat(source, 16)
	s, _ := manySecrets(rand.New(rand.NewPCG(7, 8)), 100)
	read, write, err := blockingPipe()
	check(b, err)
	go func() {
		_, _ = io.CopyBuffer(struct{ io.Writer }{io.Discard}, struct{ io.Reader }{read}, make([]byte, chunkSize))
	}()
	streams, err := Open(write, write, func() *Secrets { return s })
	check(b, err)
	b.SetBytes(int64(len(source)))
	b.ReportAllocs()
	for b.Loop() {
		_, err := streams.Stdout.Write(source)
		check(b, err)
	}
	check(b, errors.Join(streams.Close().Err, write.Close()))
}

// BenchmarkFind searches a project of 40 folders, with two env files of 30
// settings, beside a shell profile of 200 lines.
func BenchmarkFind(b *testing.B) {
	home, root := scratch(b)
	random := rand.New(rand.NewPCG(9, 10))
	for i := range 40 {
		put(b, fmt.Sprintf("%s/part%d/sub%d/main.go", root, i%8, i/10), "")
	}
	for _, name := range []string{".env", "part1/.env.local"} {
		var text strings.Builder
		for i := range 10 {
			fmt.Fprintf(&text, "S%d_TOKEN=%s\nS%[1]d_URL=https://example.com/api\nS%[1]d_PORT=80\n", i, randomSecret(random))
		}
		put(b, filepath.Join(root, name), text.String())
	}
	put(b, home+"/.zshrc", strings.Repeat("# Tools.\nexport PATH=\"$HOME/bin:$PATH\"\nalias ll='ls -l'\n\n", 50))
	for b.Loop() {
		Find(root, root)
	}
}
