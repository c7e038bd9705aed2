package shparse

import (
	"os/exec"
	"strings"
	"testing"
)

func TestOldBashGetsALiteralHeredocAsAWord(t *testing.T) {
	for _, body := range []string{"1) run `echo no`", "it's", `a "quote`, "$(echo no) \\\n\t# $HOME\n\n", "\r\n", ""} {
		doc := "$(cat <<'EOF'\n" + body + "\nEOF\n)"
		for _, line := range []string{`printf '[%s]' "` + doc + `" "a ` + doc + ` b"`, "m=" + doc + `; echo "$m"`, `echo "$(echo "` + doc + `")"`} {
			fitted, misread := ForOldBash(line)
			if misread != nil || strings.Contains(fitted, "<<") {
				t.Fatalf("%q became %q, misread: %v", line, fitted, misread)
			}
			want, _ := exec.Command("bash", "-c", line).CombinedOutput()
			if got, err := exec.Command("bash", "-c", fitted).CombinedOutput(); err != nil || string(got) != string(want) {
				t.Errorf("%q printed %q (%v), want %q", fitted, got, err, want)
			}
		}
	}
}

func TestWhatOldBashMisreads(t *testing.T) {
	const doc = "$(cat <<'EOF'\n1) `id`\nEOF\n)"
	for _, line := range []string{
		"make &>>log", "make |& tail", "echo ${x,,}", "echo ${x@Q}", "echo ${x:0:-1}", "echo ${a[-1]}", "declare -A m", "f() { local -n r=x; }",
		"echo $(case a in a) id;; esac)", "case a in a) id;& esac", "echo $(id # it's\n)", "exec {fd}>f", "[[ -v x ]]", "coproc id",
		`echo $'\u00e9'`, "echo {01..10}", "echo {1..9..2}", "echo " + doc, `echo "${x:-"` + doc + `"}"`, "cat <(cat <<'EOF'\n)\nEOF\n)",
		"echo \"$(cat <<EOF\n$USER's\nEOF\n)\"", "echo \"$(sort <<'EOF'\n1)\nEOF\n)\"", "sh -c 'make |& tail'",
	} {
		if _, misread := ForOldBash(line); misread == nil || misread.Kind != Opaque {
			t.Errorf("%q passes", line)
		}
	}
	for _, line := range []string{
		"make 2>&1 | tail", "echo ${x:-a} ${#x} ${x:1:2} {1..10} $(pwd)", "case a in a) id;; esac", "declare -a list; export -n x",
		"cat <<'EOF'\n1) it's\nEOF", "echo $(sort <<EOF\nb\na\nEOF\n)", "echo '|& &>>' # it's (", "bash -c 'echo $(pwd)'",
	} {
		if fitted, misread := ForOldBash(line); misread != nil || fitted != line {
			t.Errorf("%q became %q, misread: %v", line, fitted, misread)
		}
	}
}
