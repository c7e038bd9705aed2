package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync/atomic"

	"mvdan.cc/sh/v3/syntax"
)

// A stepper asks before each top-level command of a line. The line still runs
// in one bash, so directories, variables, "&&" and "||" work as they would.
type stepper struct {
	line   string
	spans  []span
	person *person
	// vet judges what is left of the line once commands are skipped: without
	// an assignment or a "cd", the rest may mean something else.
	vet func(line string) error

	skipped map[int]bool
	all     bool
	quit    atomic.Bool
}

// A span is the place of one command in the line.
type span struct {
	start, end int
	background bool
}

// A step is an answer, as the shell reads it.
type step string

const (
	stepRun  step = "run"
	stepSkip step = "skip"
	stepQuit step = "quit"
)

func newStepper(line string, asked *person, vet func(string) error) (*stepper, error) {
	file, err := syntax.NewParser().Parse(strings.NewReader(line), "")
	if err != nil {
		return nil, fmt.Errorf("--step can't split the line: %w", err)
	}
	s := &stepper{line: line, person: asked, vet: vet, skipped: make(map[int]bool)}
	for _, stmt := range file.Stmts {
		s.split(stmt)
	}
	return s, nil
}

// split cuts at "&&" and "||". A pipeline or a background job stays whole.
func (s *stepper) split(stmt *syntax.Stmt) {
	list, ok := stmt.Cmd.(*syntax.BinaryCmd)
	switch {
	case stmt.Background:
		s.spans = append(s.spans, span{int(stmt.Pos().Offset()), int(stmt.Semicolon.Offset()) + 1, true})
	case ok && (list.Op == syntax.AndStmt || list.Op == syntax.OrStmt):
		s.split(list.X)
		s.split(list.Y)
	default:
		s.spans = append(s.spans, span{int(stmt.Pos().Offset()), endOfCommand(stmt), false})
	}
}

// endOfCommand is where a statement ends, not counting the body of a heredoc.
func endOfCommand(stmt *syntax.Stmt) (end int) {
	switch cmd := stmt.Cmd.(type) {
	case nil:
		end = int(stmt.Pos().Offset())
	case *syntax.BinaryCmd:
		end = endOfCommand(cmd.Y)
	case *syntax.FuncDecl:
		end = endOfCommand(cmd.Body)
	case *syntax.CoprocClause:
		end = endOfCommand(cmd.Stmt)
	case *syntax.TimeClause:
		if end = int(cmd.End().Offset()); cmd.Stmt != nil {
			end = endOfCommand(cmd.Stmt)
		}
	default:
		end = int(cmd.End().Offset())
	}
	for _, redirect := range stmt.Redirs {
		end = max(end, int(redirect.Word.End().Offset()))
	}
	return end
}

// rewrite returns the line with each command replaced by what edit gives.
func (s *stepper) rewrite(edit func(index int, command string) string) string {
	var out strings.Builder
	done := 0
	for i, span := range s.spans {
		out.WriteString(s.line[done:span.start] + edit(i, s.line[span.start:span.end]))
		if done = span.end; span.background {
			out.WriteString(";")
		}
	}
	return out.String() + s.line[done:]
}

// attach returns the line as it is to be run by shell, and starts answering.
func (s *stepper) attach(shell *shellCall) (string, error) {
	questions, questionFD, err := shell.pipe(false)
	if err != nil {
		return "", err
	}
	answers, answerFD, err := shell.pipe(true)
	if err != nil {
		return "", err
	}
	shell.prelude += fmt.Sprintf(`__runok_step() { __runok_status=$?; local answer; echo "$1" >&%d && IFS= read -r answer <&%d; `+
		`case $answer in %s) return 0;; %s) return 1;; esac; exit %d; }; __runok_restore() { return "$__runok_status"; }; `,
		questionFD, answerFD, stepRun, stepSkip, exitRefused)
	line := s.rewrite(func(i int, command string) string {
		if !s.spans[i].background {
			command += ";"
		}
		return fmt.Sprintf("if __runok_step %d; then __runok_restore && :; %s fi", i, command)
	})
	if _, err := syntax.NewParser().Parse(strings.NewReader(line), ""); err != nil {
		return "", errors.New("--step can't split this line; run its commands one by one")
	}
	go s.serve(questions, answers)
	return line, nil
}

func (s *stepper) serve(questions io.Reader, answers io.WriteCloser) {
	defer answers.Close()
	for lines := bufio.NewScanner(questions); lines.Scan(); {
		index, err := strconv.Atoi(lines.Text())
		if err != nil || index < 0 || index >= len(s.spans) {
			return
		}
		_, _ = fmt.Fprintln(answers, s.decide(index))
	}
}

func (s *stepper) decide(index int) step {
	command := s.line[s.spans[index].start:s.spans[index].end]
	for !s.all {
		answer, ok := s.person.ask(fmt.Sprintf("runok: step %d of %d: %s\nRun it? [y]es, [n]o, [a]ll, [q]uit:", index+1, len(s.spans), printable(command)))
		switch {
		case !ok || answer == "q" || answer == "quit":
			s.quit.Store(true)
			return stepQuit
		case answer == "y" || answer == "yes":
			return stepRun
		case answer == "n" || answer == "no":
			return s.skip(index)
		}
		s.all = answer == "a" || answer == "all"
	}
	return stepRun
}

func (s *stepper) skip(index int) step {
	s.skipped[index] = true
	err := s.vet(s.rewrite(func(i int, command string) string {
		switch {
		case s.skipped[i]:
			// It stays in the text, for a heredoc's sake, but can't affect the rest.
			return "( " + command + " )"
		case s.spans[i].background:
			return "{ " + command + " }"
		}
		return command
	}))
	if err != nil {
		_, _ = fmt.Fprintf(s.person.out, "runok: stopping: %v\n", err)
		s.quit.Store(true)
		return stepQuit
	}
	return stepSkip
}

// stopped reports whether the line was given up. It is false for a nil stepper.
func (s *stepper) stopped() bool {
	return s != nil && s.quit.Load()
}
