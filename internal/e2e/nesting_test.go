//go:build linux

package e2e

import "testing"

// withNesting runs every line in the preset "parent". A line in the file
// "inner" can start a runok with the other presets.
func (w *world) withNesting(parent string) {
	w.allowAll("definitions:\n  sandbox:\n    parent: {" + parent + `}
    offline: {fs: {write: {allow: ['.']}}, network: {allow: false}}
    online: {fs: {write: {allow: ['.']}}}
    wide: {fs: {write: {allow: ['~']}}, network: {allow: false}}
    narrow: {fs: {write: {allow: [out]}}, network: {allow: false}}`)
	w.write("out/README", "")
}

func (w *world) nested(inner string) result {
	w.Helper()
	w.write("inner", "runok exec "+inner)
	return w.exec("sh inner", "--sandbox", "parent")
}

func TestANestedRunokWithTheSamePolicyJustRuns(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withNesting(writeProject + ", network: {allow: false}, exec: {check: true}, env: {allow: []}, limits: {runtime: 10m}")
		w.nested("--sandbox parent -- touch a").exits(0).never("warning").never("warning")
		w.nested("--sandbox offline -- touch b").exits(0)
		w.nested("-- touch c").exits(0)
		w.nested("--no-network -- touch d").exits(0)
		w.nested("--max-runtime 1m -- touch e").exits(0)
		w.wantFiles("a", "b", "c", "d", "e")
		w.nested("-- touch ../out").failsConfined()
	})
}

func TestANestedRunokNarrowsOrRefuses(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.need("curl")
		w.withNesting(writeProject)
		w.setenv("API_TOKEN=hunter2")
		s := w.serve(text("hello"))
		for _, flags := range []string{"--sandbox offline", "--no-network"} {
			w.nested(flags + " -- 'echo started; " + s.fetch() + "'").failsConfined().prints("^started\n$")
		}
		w.wantUntouched(s)
		w.nested("-- " + s.fetch()).exits(0)
		w.nested("--env '' -- printenv").exits(0).never("hunter2")
		w.nested("--max-runtime 100ms -- sleep 600").exits(124)
		w.nested("--sandbox narrow -- touch a").exits(1).says("gap nested: taking away write access")
		w.nested("--no-write -- touch a").exits(1).says("gap nested: taking away write access")
		w.wantNoFiles("a")
	})
}

func TestANestedRunokCannotWiden(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withNesting(writeProject + ", network: {allow: false}")
		w.nested("--sandbox wide -- touch a").exits(1).says(`asks for more: write access to "` + w.home + `"`)
		w.nested("--sandbox online -- touch a").exits(1).says("asks for more: the network")
		w.nested("--allow-write ~ -- touch a").exits(1).says("asks for more: write access")
		w.nested("--allow-host app.localhost -- touch a").exits(1).says("asks for more: the network")
		w.wantNoFiles("a")
	})
}
