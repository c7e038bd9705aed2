//go:build linux

package e2e

import (
	"strings"
	"testing"
)

func TestInitOffersToAcceptTheGapsOfAnOldKernel(t *testing.T) {
	w := newWorld(t, oldKernel)
	w.withRepository()
	w.write("t.sh", "touch made ~/out\n")
	w.runok("init", "-y", "--agent", "gemini").exits(0).prints("gap new-names")
	if strings.Contains(w.read(userConfig), "accept_gaps") {
		w.Fatal("-y accepted gaps that nobody saw")
	}
	w.exec("bash t.sh").says("can't enforce")
	w.wantNoFiles("made")

	init := w.command(w.binary, "init", "--scope", "user", "--agent", "gemini")
	init.Stdin = strings.NewReader("y\ny\n")
	w.run(init).exits(0)
	w.exec("bash t.sh")
	w.wantFiles("made")
	w.wantNoFiles("~/out")
	w.runok("init", "-y", "--agent", "gemini").never("gap ")
}
