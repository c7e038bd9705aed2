package agent

import (
	"os"
	"strconv"
	"strings"

	"github.com/runok/runok/internal/agent/settings"
)

func procFile(pid int, name string) string { return "/proc/" + strconv.Itoa(pid) + "/" + name }

func argumentsOf(pid int) []string {
	data, _ := settings.ReadFile(procFile(pid, "cmdline"))
	return strings.FieldsFunc(string(data), func(r rune) bool { return r == 0 })
}

func parentOf(pid int) int {
	data, _ := settings.ReadFile(procFile(pid, "stat"))
	// The program's name, in parentheses, may hold anything.
	fields := strings.Fields(string(data[strings.LastIndexByte(string(data), ')')+1:]))
	if len(fields) < 2 {
		return 0
	}
	parent, _ := strconv.Atoi(fields[1])
	return parent
}

// lacksTerminal reports whether a process is known to have its input or its
// output somewhere else.
func lacksTerminal(pid int) bool {
	for _, stream := range []string{"fd/0", "fd/1"} {
		target, err := os.Readlink(procFile(pid, stream))
		if err == nil && !strings.HasPrefix(target, "/dev/pts/") && !strings.HasPrefix(target, "/dev/tty") && target != "/dev/console" {
			return true
		}
	}
	return false
}
