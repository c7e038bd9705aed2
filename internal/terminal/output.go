package terminal

import (
	"errors"
	"fmt"
	"os"
)

// Output is stdout. It remembers a failed write, so that the program can end
// with that error however the text was printed.
type Output struct {
	File *os.File
	err  error
}

func (o *Output) Write(text []byte) (int, error) {
	n, err := o.File.Write(text)
	if err != nil && o.err == nil {
		o.err = fmt.Errorf("cannot write the output: %w", errors.Unwrap(err))
	}
	return n, err
}

// Fd lets [Is] and [Width] see the file.
func (o *Output) Fd() uintptr { return o.File.Fd() }

// Failure returns the first failed write to a stream that is an [Output], or nil.
func Failure[Stream any](stream Stream) error {
	if output, ok := any(stream).(*Output); ok {
		return output.err
	}
	return nil
}
