package headstart

import (
	"os"
	"strings"

	"github.com/runok/runok/internal/keeper"
)

func init() {
	if len(os.Args) > 0 && confines(os.Args[1:]) {
		keeper.StartSpare()
	}
}

// Dismiss ends a keeper that has found no use. Call it before this process ends
// or becomes another program, which would inherit the keeper as its child.
func Dismiss() { keeper.Settle() }

// confines says whether runok's arguments name such a subcommand. A wrong guess
// costs only time.
func confines(args []string) bool {
	for i := 0; i < len(args); i++ {
		switch word := args[i]; {
		case word == "-c" || word == "--config":
			i++
		case !strings.HasPrefix(word, "-"):
			return word == "exec" || word == "sandbox"
		}
	}
	return false
}
