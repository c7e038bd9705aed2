package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
)

// A person answers questions, one at a time.
type person struct {
	lock sync.Mutex
	in   io.Reader
	out  io.Writer
}

// personAtTerminal returns nil when there is no terminal. A pipe never counts:
// an agent could approve its own command through one.
func (a *app) personAtTerminal() *person {
	if isTerminal(a.stdin) && isTerminal(a.stderr) {
		return &person{in: a.stdin, out: a.stderr}
	}
	if tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0); err == nil {
		return &person{in: tty, out: tty}
	}
	if isTerminal(a.stdin) {
		return &person{in: a.stdin, out: a.stderr}
	}
	return nil
}

// ask returns the answer in lower case, and false at the end of the input. It
// reads no further than the answer, as the rest belongs to the command.
func (p *person) ask(question string) (answer string, ok bool) {
	p.lock.Lock()
	defer p.lock.Unlock()
	_, _ = fmt.Fprintf(p.out, "%s ", question)
	var line []byte
	for char := make([]byte, 1); ; line = append(line, char[0]) {
		_, err := io.ReadFull(p.in, char)
		if err != nil {
			_, _ = fmt.Fprintln(p.out)
		}
		// A terminal in raw mode sends Enter as a carriage return.
		if err != nil || char[0] == '\n' || char[0] == '\r' && isTerminal(p.in) {
			return strings.ToLower(strings.TrimSpace(string(line))), err == nil || len(line) > 0
		}
	}
}

// agrees asks a question to which only "y" or "yes" agrees.
func (p *person) agrees(question string) bool {
	answer, _ := p.ask(question + " [y/N]")
	return answer == "y" || answer == "yes"
}
