package shparse

import "testing"

func TestEverydayLinesArePortable(t *testing.T) {
	for _, line := range []string{
		"git log --oneline HEAD~3..HEAD 2>&1 | head -20", `grep -n "func .*)$" *.go 2>/dev/null || echo "=== none ==="`,
		`cd ~/src && find . -name '*.go' -exec wc -l {} \;`, "ls\nwc -l <a.txt >>out", "test -f a || exit 1", "source venv/bin/activate", "ls \\\n -l",
	} {
		if !Portable(line) {
			t.Errorf("%q is not portable", line)
		}
	}
}

func TestWhatZshReadsInItsOwnWayIsNotPortable(t *testing.T) {
	for _, line := range []string{
		"functions[ls]=a; ls", "path=a ls", "for path in a; do ls; done", "COLUMNS='path[$(a)]'", "ls $HOME:h", `ls "$a[b]"`, `ls "$=a"`,
		"printf %d 'path[$(a)]'", "exit PATH=1", `\exit 1`, "'exit' 1", "[ -t a ]", "test -t a", "exit 'a'", "test -f *", "noglob a", "r", "- a", "%1",
		"ls =a", "ls ''=a", "ls **/a", "ls ^a", "ls *~a", "ls ~a", "ls a=~", "ls {a,b}", "ls [a]", "ls <1-5>a", "ls $'a'",
		"cd a b", "cd +1", "cd -1", "<a", "ls >*", "ls >!a", "ls 10>a", "ls &! a", "ls # ; a", "ls\r", "f() { a; }", "ls (", "ls 2\\\n>a",
	} {
		if Portable(line) {
			t.Errorf("%q is portable", line)
		}
	}
}
