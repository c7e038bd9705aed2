package run

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/shparse"
)

// A Stepper asks before each top-level command of a line. The line still runs
// in one bash, so directories, variables, "&&" and "||" work as they would.
type Stepper struct {
	line   string
	spans  []shparse.Step
	person *terminal.Person
	// vet judges what is left of the line once commands are skipped: without
	// an assignment or a "cd", the rest may mean something else.
	vet func(line string) error

	skipped map[int]bool
	all     bool
	quit    atomic.Bool
}

// A step is an answer, as the shell reads it.
type step string

const (
	stepRun  step = "run"
	stepSkip step = "skip"
	stepQuit step = "quit"
)

// Stepper returns one for a line that got d, or an error if it can't be split.
func (r *Runner) Stepper(in gate.Input, d gate.Decision, asked *terminal.Person) (*Stepper, error) {
	return newStepper(in.Text(), asked, func(line string) error {
		rest := r.Gate.Line(gate.Input{Line: line, Dir: in.Dir, Limits: gate.Limits{Presets: in.Limits.Presets}})
		if rest.Action() > d.Action() {
			return fmt.Errorf("without that step the line gets %s: %s", rest.Action(), terminal.Printable(rest.Reason()))
		}
		return nil
	})
}

func newStepper(line string, asked *terminal.Person, vet func(string) error) (*Stepper, error) {
	spans, err := shparse.Steps(line)
	if err != nil {
		return nil, fmt.Errorf("--step can't split the line: %w", err)
	}
	return &Stepper{line: line, spans: spans, person: asked, vet: vet, skipped: make(map[int]bool)}, nil
}

// rewrite returns the line of j with each command replaced by what edit gives.
func (s *Stepper) rewrite(j Job, edit func(index int, command string) string) string {
	var out strings.Builder
	done := 0
	for i, span := range s.spans {
		out.WriteString(j.withRelayCalls(done, span.Start) + edit(i, j.withRelayCalls(span.Start, span.End)))
		if done = span.End; span.Background {
			out.WriteString(";")
		}
	}
	return out.String() + j.withRelayCalls(done, len(s.line))
}

// attach returns the line as it is to be run by shell, and starts answering.
func (s *Stepper) attach(shell *shellCall, j Job) (string, error) {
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
		questionFD, answerFD, stepRun, stepSkip, StatusRefused)
	line := s.rewrite(j, func(i int, command string) string {
		if !s.spans[i].Background {
			command += ";"
		}
		return fmt.Sprintf("if __runok_step %d; then __runok_restore && :; %s fi", i, command)
	})
	if _, err := shparse.Steps(line); err != nil {
		return "", errors.New("--step can't split this line; run its commands one by one")
	}
	go s.serve(questions, answers)
	return line, nil
}

func (s *Stepper) serve(questions io.Reader, answers io.WriteCloser) {
	defer answers.Close()
	for lines := bufio.NewScanner(questions); lines.Scan(); {
		index, err := strconv.Atoi(lines.Text())
		if err != nil || index < 0 || index >= len(s.spans) {
			return
		}
		_, _ = fmt.Fprintln(answers, s.decide(index))
	}
}

func (s *Stepper) decide(index int) step {
	command := s.line[s.spans[index].Start:s.spans[index].End]
	for !s.all {
		answer, ok := s.person.Ask(fmt.Sprintf("runok: step %d of %d: %s\nRun it? [y]es, [n]o, [a]ll, [q]uit:", index+1, len(s.spans), terminal.Printable(command)))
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

func (s *Stepper) skip(index int) step {
	s.skipped[index] = true
	err := s.vet(s.rewrite(Job{Line: s.line}, func(i int, command string) string {
		switch {
		case s.skipped[i]:
			// It stays in the text, for a heredoc's sake, but can't affect the rest.
			return "( " + command + " )"
		case s.spans[i].Background:
			return "{ " + command + " }"
		}
		return command
	}))
	if err != nil {
		_, _ = fmt.Fprintf(s.person.Out, "runok: stopping: %v\n", err)
		s.quit.Store(true)
		return stepQuit
	}
	return stepSkip
}

// stopped reports whether the line was given up. It is false for a nil Stepper.
func (s *Stepper) stopped() bool {
	return s != nil && s.quit.Load()
}
