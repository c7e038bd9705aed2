package terminal

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
)

// A Person answers questions, one at a time.
type Person struct {
	lock sync.Mutex
	In   io.Reader
	Out  io.Writer
}

// Attending returns nil when there is no terminal. A pipe never counts:
// an agent could approve its own command through one.
func Attending(stdin io.Reader, stderr io.Writer) *Person {
	if Is(stdin) && Is(stderr) {
		return &Person{In: stdin, Out: stderr}
	}
	if tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0); err == nil {
		return &Person{In: tty, Out: tty}
	}
	if Is(stdin) {
		return &Person{In: stdin, Out: stderr}
	}
	return nil
}

// Ask returns the answer in lower case, and false at the end of the input. It
// reads no further than the answer, as the rest belongs to the command.
func (p *Person) Ask(question string) (answer string, ok bool) {
	p.lock.Lock()
	defer p.lock.Unlock()
	_, _ = fmt.Fprintf(p.Out, "%s ", question)
	var line []byte
	for char := make([]byte, 1); ; line = append(line, char[0]) {
		_, err := io.ReadFull(p.In, char)
		if err != nil {
			_, _ = fmt.Fprintln(p.Out)
		}
		// A terminal in raw mode sends Enter as a carriage return.
		if err != nil || char[0] == '\n' || char[0] == '\r' && Is(p.In) {
			return strings.ToLower(strings.TrimSpace(string(line))), err == nil || len(line) > 0
		}
	}
}

// Agrees asks a question to which only "y" or "yes" agrees.
func (p *Person) Agrees(question string) bool {
	answer, _ := p.Ask(question + " [y/N]")
	return answer == "y" || answer == "yes"
}
