package toolspec

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
)

// A helpEntry is what a program's help says of one option.
type helpEntry struct {
	spellings []string
	// value is the name of the value that it needs, if it needs one.
	value    string
	optional bool
}

var (
	helpLine    = regexp.MustCompile(`(?m)^(?: {1,7}|\t)(-[-\w\[.].*?)(?: {2,}[^-\s].*|\t.*|:)?$`)
	helpFlag    = regexp.MustCompile(`^(--?(?:\[no-\])?[\w.][-\w]*)(.*)$`)
	helpValue   = regexp.MustCompile(`^(?:=(\S+)| (<[^>]+>|[A-Z][-A-Z_0-9]+\b|\S+$))`)
	helpDivider = regexp.MustCompile(`,? +(-)`)
	// reachesOut matches the names of values that are a file, a program or a server.
	reachesOut = regexp.MustCompile(`(?i)file|dir\b|directory|path$|path>|prog|command|cmd|url|host|exec`)
)

func parseHelp(text string) (entries []helpEntry) {
	for _, line := range helpLine.FindAllStringSubmatch(text, -1) {
		var entry helpEntry
		for form := range strings.SplitSeq(helpDivider.ReplaceAllString(line[1], "\n$1"), "\n") {
			parts := helpFlag.FindStringSubmatch(form)
			if parts == nil {
				break
			}
			entry.spellings = append(entry.spellings, strings.Replace(parts[1], "[no-]", "", 1))
			entry.optional = entry.optional || strings.HasPrefix(parts[2], "[") || parts[2] == "=false" || parts[2] == "=true"
			value := helpValue.FindStringSubmatch(parts[2])
			// "-p, --style=slash" describes one value, not the option.
			isExample := value != nil && value[1] != "" && unicode.IsLower(rune(value[1][0]))
			if isExample {
				entry.spellings = nil
				break
			}
			if value != nil && !entry.optional {
				entry.value = value[1] + value[2]
			}
			if value != nil && len(value[0]) < len(parts[2]) || value == nil && strings.HasPrefix(parts[2], " ") {
				break // The description has begun.
			}
		}
		if len(entry.spellings) > 0 {
			entries = append(entries, entry)
		}
	}
	return entries
}

// The commands whose rows are compared with their help, after the words that print it.
var comparedCommands = map[string]string{
	"--help": `date, ls, du, tree, fd, cat, tac, nl, od, hexdump, cmp, comm, paste, fold, fmt, expand, unexpand, column, pr, cksum,
		strings, nm, readelf, objdump, size, md5sum, sha256sum, b2sum, shasum, head, tail, wc, cut, join, file, base64, uniq, sort,
		diff, grep, rg, sed, gawk, xargs, rm, rmdir, tee, mkfifo, mkdir, touch, truncate, mktemp, cp, mv, ln, chmod, stat, realpath,
		df, pgrep, wget, ss, psql, numfmt, gh api, gh auth status, gh pr view, gh pr diff, gh pr checks, gh pr checkout, gh issue view, gh run view,
		gh repo view, docker, docker ps, docker logs, docker images, kubectl get, kubectl logs, kubectl describe, helm list`,
	"--help all": "curl",
	"-h": `git status, git blame, git grep, git describe, git ls-files, git ls-tree, git cat-file, git for-each-ref, git hash-object,
		git add, git commit, git push, git fetch, git pull, git ls-remote, git reset, git clean, git checkout, git switch, git restore,
		git branch, git tag, git merge, git rebase, git cherry-pick, git revert, git stash push, git rm, git mv, git config, git apply,
		git am, git format-patch, git symbolic-ref, git worktree add, git shortlog`,
}

// skippedOptions are those whose help [parseHelp] misreads, or that take no
// value in another command of their row.
var skippedOptions = map[string]string{
	"fd": "-x -X", "nm": "-X", "objdump": "-d", "psql": "-1", "git am": "--resolvemsg -b -m",
	"pr": "-COLUMN", "size": "-A -o", "strings": "-n",
	"gh run view": "-a", "gh pr diff": "-e",
	"diff": "-C -U --GTYPE-group-format --LTYPE-line-format",
}

// The rows of these have only the common options, and those that reach out.
const partlyListed = "curl wget"

// plainValues are named like a file or a program, but are only text.
var plainValues = map[string]string{
	"curl": "-e --request-target", "wget": "--referer",
	"join": "-a -v", "fd": "-t", "psql": "-c -h", "git apply": "--exclude --include", "git am": "--exclude --include",
}

func TestRowsAgreeWithTheHelpOfTheInstalledTools(t *testing.T) {
	repository := t.TempDir()
	if git, err := exec.LookPath("git"); err == nil {
		if err := exec.Command(git, "init", "-q", repository).Run(); err != nil {
			t.Fatal(err)
		}
	}
	for flag, commands := range comparedCommands {
		for command := range strings.SplitSeq(commands, ",") {
			words := strings.Fields(command)
			t.Run(strings.Join(words, " "), func(t *testing.T) {
				if _, err := exec.LookPath(words[0]); err != nil {
					t.Skipf("SKIPPED: %s is not installed", words[0])
				}
				help := exec.Command(words[0], append(words[1:], strings.Fields(flag)...)...)
				help.Dir, help.Env = repository, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + repository, "LC_ALL=C"}
				// Many programs end their help with a status of failure.
				text, _ := help.CombinedOutput()
				entries := parseHelp(string(text))
				if len(entries) == 0 {
					t.Skipf("SKIPPED: this help lists no options:\n%s", text)
				}
				compareWithHelp(t, words, entries)
			})
		}
	}
}

func compareWithHelp(t *testing.T, words []string, entries []helpEntry) {
	scan := scanOf(words)
	command := strings.Join(words, " ")
	for _, entry := range entries {
		excepted := func(list map[string]string) bool {
			return slices.ContainsFunc(entry.spellings, func(flag string) bool { return Listed(list[command], flag) })
		}
		if excepted(skippedOptions) {
			continue
		}
		for _, flag := range entry.spellings {
			option := scan.find(flag)
			switch {
			case option == nil && Listed(partlyListed, command) && !reachesOut.MatchString(entry.value):
			case option == nil && entry.value != "":
				t.Errorf("%v takes %s, and the row lacks %s", entry.spellings, entry.value, flag)
			case option == nil && slices.ContainsFunc(entry.spellings, func(other string) bool { return scan.find(other) != nil }):
				t.Errorf("%v are one option, and the row lacks %s", entry.spellings, flag)
			case option == nil, entry.optional && len(flag) == len("-x"):
			case entry.value != "" && option.arity == noValue:
				t.Errorf("%s takes %s, but not in the row", flag, entry.value)
			case entry.optional && option.arity == oneValue:
				t.Errorf("%s needs no value, but does in the row", flag)
			case reachesOut.MatchString(entry.value) && option.role == 0 && !excepted(plainValues):
				t.Errorf("%s takes %s, but has no role in the row", flag, entry.value)
			}
		}
	}
}

func scanOf(words []string) *Scan {
	var args []Arg
	for _, word := range words[1:] {
		args = append(args, Arg{Text: word, Fixed: len(word)})
	}
	return NewScan(words[0], args)
}
