package effects

import (
	"path"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// Call is a command in its place. It reads the command's words once, when
// first asked.
type Call struct {
	Cmd   *shparse.Command
	Place Place
	// Name is the command's name as written, and Base its last component.
	Name, Base string

	scan    *toolspec.Scan
	effects *Effects
}

// NewCall returns the call of cmd in a line that runs at place.
func NewCall(cmd *shparse.Command, place Place) *Call {
	// Redirects without a command do what they would do on the null command.
	name := ":"
	if len(cmd.Words) > 0 {
		name = cmd.Words[0].Text
	}
	return &Call{Cmd: cmd, Place: place, Name: name, Base: path.Base(name)}
}

// Scan returns the arguments as the tool reads them.
func (c *Call) Scan() *toolspec.Scan {
	if c.scan == nil {
		c.scan = Scan(c.Cmd.Words)
	}
	return c.scan
}

// Effects returns what the call does besides printing.
func (c *Call) Effects() *Effects {
	if c.effects == nil {
		found := Of(c.Cmd, c.Scan())
		c.effects = &found
	}
	return c.effects
}

// Paths returns what word names from each directory in which the command may
// run, after the changes in chdir. It is false if that can't be told for one.
func (c *Call) Paths(word *shparse.Word, chdir []shparse.Word) (found []Path, known bool) {
	return c.Place.Locate(c.Cmd, chdir, word)
}
