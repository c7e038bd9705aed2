package run

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/runok/runok/internal/bash"
	"github.com/runok/runok/internal/relay"
)

const (
	// maxArgument is the longest argument that Linux passes to a program.
	maxArgument = 128<<10 - 1
	// firstPrivateFD keeps our descriptors clear of those that a line may use.
	firstPrivateFD = 60
)

// withoutShellHooks drops the variables by which bash would run other code than
// the line that was judged, or read the line in another way.
func withoutShellHooks(env []string) []string {
	return slices.DeleteFunc(env, func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return name == "BASH_ENV" || name == "SHELLOPTS" || name == "BASHOPTS" || name == "CDPATH" ||
			strings.HasPrefix(name, "BASH_FUNC_") || strings.HasPrefix(name, "__BASH_FUNC<")
	})
}

// withTruePWD sets PWD as bash would have.
func withTruePWD(env []string, dir string) []string {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return env
	}
	return append(slices.DeleteFunc(env, func(entry string) bool { return strings.HasPrefix(entry, "PWD=") }), "PWD="+dir)
}

// A shellCall is one run of bash, with the pipes between it and this process.
type shellCall struct {
	// prelude runs first. It holds no newline, so that line numbers stay true.
	prelude string
	// inherited come before files, which are bash's ends of the pipes; ours are the other ends.
	inherited, files, ours []*os.File
	// private are the descriptors at which bash keeps files.
	private []int
	// directories is bash's end of the pipe for its reports, and last gives
	// the final one.
	directories *os.File
	last        chan string
}

// callShell returns the arguments that run the job's line.
func (r *Runner) callShell(j Job, s *shellCall) (args []string, relayed *lineRelay, err error) {
	if strings.ContainsRune(j.Line, 0) {
		return nil, nil, errors.New("the line holds a NUL byte, which bash can't run")
	}
	s.prelude += claudeRipgrep(j.Line)
	if j.CwdFile != "" {
		if err := s.reportDirectories(j.Line); err != nil {
			return nil, nil, err
		}
	}
	line := j.withRelayCalls(0, len(j.Line))
	if j.Steps != nil {
		if line, err = j.Steps.attach(s, j); err != nil {
			return nil, nil, err
		}
	}
	if j.Sandboxes.Relayed() != nil {
		if relayed, err = r.attachRelay(j, s); err != nil {
			return nil, nil, err
		}
	}
	args, err = s.arguments(line)
	return args, relayed, err
}

func (s *shellCall) arguments(line string) ([]string, error) {
	program, err := bash.Here.Path()
	if err != nil {
		return nil, err
	}
	line, _ = bash.Here.Fit(line)
	if len(s.prelude)+len(line) > maxArgument && runtime.GOOS == "linux" {
		if line, err = s.sendByPipe(line); err != nil {
			return nil, err
		}
	}
	// Without --norc, bash reads ~/.bashrc when its input is a socket.
	return []string{program, "--norc", "-c", "--", s.prelude + line}, nil
}

// pipe returns our end of a new pipe, and the descriptor of the other in bash.
func (s *shellCall) pipe(toShell bool) (ours *os.File, fd int, err error) {
	ours, theirs, err := os.Pipe()
	if err != nil {
		return nil, 0, err
	}
	if toShell {
		ours, theirs = theirs, ours
	}
	s.ours = append(s.ours, ours)
	return ours, s.pass(theirs), nil
}

// socket is [shellCall.pipe] for both directions. The caller closes our end.
func (s *shellCall) socket() (ours *os.File, fd int, err error) {
	ours, theirs, err := relay.Pair()
	if err != nil {
		return nil, 0, err
	}
	return ours, s.pass(theirs), nil
}

// pass gives bash a file, at a descriptor that the line is unlikely to use.
func (s *shellCall) pass(file *os.File) (fd int) {
	const mostFiles = 6
	first := firstFile + len(s.inherited)
	given, fd := first+len(s.files), max(firstPrivateFD, first+mostFiles)+len(s.files)
	s.prelude += fmt.Sprintf("exec %d>&%d %[2]d>&-; ", fd, given)
	s.files, s.private = append(s.files, file), append(s.private, fd)
	return fd
}

// sendByPipe returns a short script that runs line, and leaves stdin alone.
func (s *shellCall) sendByPipe(line string) (string, error) {
	pipe, fd, err := s.pipe(true)
	if err != nil {
		return "", err
	}
	// Should this process die, half a line must not run: hence the end mark.
	go func() {
		_, _ = io.WriteString(pipe, line+"\n"+endOfLine)
		pipe.Close()
	}()
	return fmt.Sprintf(`IFS= read -r -N %d -u %d __runok; exec %[2]d>&-; [[ ${__runok: -%d} == $'\n%s' ]] || exit 1; eval "unset __runok; ${__runok:0:-%[3]d}"`,
		len(line)+len(endOfLine)+2, fd, len(endOfLine)+1, endOfLine), nil
}

const endOfLine = "runok-end-of-line"

// reportDirectories has bash say where it is as it exits.
func (s *shellCall) reportDirectories(line string) error {
	pipe, fd, err := s.pipe(false)
	if err != nil {
		return err
	}
	s.directories, s.last = s.files[len(s.files)-1], make(chan string, 1)
	report := fmt.Sprintf(`{ ((BASH_SUBSHELL)) || builtin printf "%%s\0" "$PWD" >&%d || :; } 2>/dev/null`, fd)
	s.prelude += "trap '" + report + "' EXIT; "
	// A trap of the line's own replaces ours, and "exec" skips it. Then each
	// move has to be reported as it happens.
	if strings.Contains(line, "trap") || strings.Contains(line, "exec") {
		for _, name := range []string{"cd", "pushd", "popd"} {
			s.prelude += fmt.Sprintf(`%s() { builtin %[1]s "$@" && %s; }; `, name, report)
		}
	}
	go func() { s.last <- lastReport(pipe) }()
	return nil
}

// endOfReports can't be mistaken for a directory, as it is not absolute.
const endOfReports = "end\x00"

func lastReport(pipe io.Reader) (last string) {
	for reports := bufio.NewReader(pipe); ; {
		report, err := reports.ReadSlice(0)
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case err != nil || string(report) == endOfReports:
			return last
		case report[0] == '/':
			last = string(report[:len(report)-1])
		}
	}
}

// lastDirectory returns where the line ended. It marks the end of the reports
// itself, as a background process may keep the pipe open for ever.
func (s *shellCall) lastDirectory() string {
	if s.directories != nil {
		if _, err := s.directories.WriteString("\x00" + endOfReports); err == nil {
			if dir := <-s.last; dir != "" {
				return dir
			}
		}
	}
	dir, _ := os.Getwd()
	return dir
}

func (s *shellCall) close() {
	for _, file := range slices.Concat(s.files, s.ours) {
		file.Close()
	}
}
