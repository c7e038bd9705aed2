package rules

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestAPlainPatternHasNoOtherIntent(t *testing.T) {
	pieces := strings.Split("git, , , ,git ,push,*,|,or,OR,-f,<a>,>,2,/,:*,.,...,+,=,mcp__,Bash,run_shell_command,(,),&,;,#,[,],!,\n", ",")
	random, plain := rand.New(rand.NewPCG(1, 1)), 0
	for range 200_000 {
		var text string
		for range 2 + random.IntN(6) {
			text += pieces[random.IntN(len(pieces))]
		}
		if !isPlainPattern(text) {
			continue
		}
		plain++
		if meant := outerIntent(text); meant.patterns != nil || meant.mistake.cause != "" {
			t.Fatalf("%q passes as plain, but means %+v", text, meant)
		}
	}
	if plain < 100 {
		t.Errorf("only %d patterns were plain", plain)
	}
}
