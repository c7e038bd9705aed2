package headstart

import (
	"strings"
	"testing"
)

func TestConfines(t *testing.T) {
	for line, want := range map[string]bool{
		"exec -- ls": true, "sandbox --preset a -- ls": true, "-c f exec ls": true, "--config=f exec ls": true,
		"": false, "-c": false, "hook": false, "check -- exec ls": false, "-c exec check": false, "help exec": false,
	} {
		if got := confines(strings.Fields(line)); got != want {
			t.Errorf("%q: got %v", line, got)
		}
	}
}
