package relay

import (
	"bufio"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// witnessFD is open in the subshell that starts a request, and in no other bash.
const witnessFD = 59

var errNotTheShell = errors.New("only the line's own bash can start it, where it stands in the line")

// Shell is the relay's side of a line's bash. Each relayed command has a key that
// only bash knows until the command's turn. Memory can be read, so on Linux the
// kernel must also show that bash itself has started the request.
type Shell struct {
	keys []string
	// met is closed once image is set.
	met   chan struct{}
	image *image
}

// NewShell returns one for a line whose relayed commands have those keys.
func NewShell(keys []string) *Shell { return &Shell{keys: keys, met: make(chan struct{})} }

// Prefix is what goes before the name of the relayed command with that index.
func Prefix(index int) string { return "__runok " + strconv.Itoa(index) + " " }

// Ends are the descriptors that bash has of the relay.
type Ends struct {
	// Door takes the requests, and Greeting is the other end of [Shell.Greet].
	Door, Greeting int
	// Private are others of runok's, which no relayed command gets.
	Private []int
}

// Prelude returns what bash must run before the line. program is runok's quoted
// path. The function calls no builtin, as the line could redefine that.
func Prelude(program string, ends Ends) string {
	closes := fmt.Sprintf("%d<&-", witnessFD)
	for _, fd := range ends.Private {
		closes += fmt.Sprintf(" %d<&-", fd)
	}
	call := fmt.Sprintf(`%s %s %d "$1:${__runok_keys[$1]}" "$__runok_caller" "${@:2}" %s`, program, Mark, ends.Door, closes)
	return fmt.Sprintf(`echo $$ >&%[1]d; read -ra __runok_keys <&%[1]d; `, ends.Greeting) +
		fmt.Sprintf(`while IFS= read -rd '' __runok_v && [[ $__runok_v ]]; do declare -- "$__runok_v"; done <&%[1]d; exec %[1]d<&-; `, ends.Greeting) +
		fmt.Sprintf(`__runok() { __runok_caller=${BASHPID-0}; `+requestForm+`; }; readonly -f __runok; `, call)
}

// Greet learns which process bash is, before any of the line has run. It hands it
// the keys, and variables (NAME=value) that bash may expand but does not export.
func (s *Shell) Greet(greeting io.ReadWriter, variables func() []string) {
	said, _ := bufio.NewReader(greeting).ReadString('\n')
	pid, err := strconv.Atoi(strings.TrimSpace(said))
	if err != nil {
		close(s.met)
		return
	}
	s.image = imageOf(pid)
	close(s.met)
	_, _ = io.WriteString(greeting, strings.Join(s.keys, " ")+"\n"+strings.Join(append(variables(), ""), "\x00")+"\x00")
}

// Index returns which of the line's commands a call is for, if bash has made it.
// inBackground says of an index whether that command may outlive its parents.
func (s *Shell) Index(call *Call, inBackground func(index int) bool) (int, error) {
	number, key, _ := strings.Cut(call.Key, ":")
	index, err := strconv.Atoi(number)
	known := call.Kind == Command && err == nil && 0 <= index && index < len(s.keys)
	if !known || subtle.ConstantTimeCompare([]byte(key), []byte(s.keys[index])) != 1 {
		return 0, errNotTheShell
	}
	<-s.met
	if !s.image.started(call.conn, inBackground(index)) {
		return 0, errNotTheShell
	}
	return index, nil
}

// Close lets go of what was kept of bash.
func (s *Shell) Close() {
	select {
	case <-s.met:
		s.image.close()
	default:
	}
}
