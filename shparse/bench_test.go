package shparse

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/runok/runok/internal/testenv"
)

// realCommands reads lines that coding agents ran, if they lie beside the repository.
func realCommands(tb testing.TB) []string {
	tb.Helper()
	file, err := os.Open(testenv.Shared(tb, "cases/commands.jsonl"))
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	var lines []string
	scanner := bufio.NewScanner(file)
	scanner.Buffer(nil, 1<<20)
	for scanner.Scan() {
		var record struct{ Command string }
		if err := json.Unmarshal(scanner.Bytes(), &record); err != nil {
			tb.Fatal(err)
		}
		lines = append(lines, record.Command)
	}
	if err := scanner.Err(); err != nil {
		tb.Fatal(err)
	}
	return lines
}

func TestRealCommandsAreRarelyOpaque(t *testing.T) {
	lines, opaque := realCommands(t), 0
	for _, line := range lines {
		for _, c := range flatten(Parse(line)) {
			if c.Kind == Opaque || c.Tampering != "" {
				t.Logf("%.100q: %s%s", c.Source, c.Reason, c.Tampering)
				opaque++
				break
			}
		}
	}
	t.Logf("%d of %d are opaque or tamper", opaque, len(lines))
	if opaque*100 > len(lines) {
		t.Error("that is more than 1%")
	}
}

func BenchmarkParse(b *testing.B) {
	for _, e := range []struct{ name, line string }{
		{"short", "git status"},
		{"typical", `cd /home/dev/project && go test ./internal/... -run "TestLoad" -count=1 2>&1 | grep -v '^ok' | tail -20`},
		{"commit", "git add -A && git commit -m \"$(cat <<'EOF'\nTidy the loader\n\nDrop an unused option.\nEOF\n)\""},
		{"loop", `for p in api store; do timeout 60 go test "./$p/..." | tail -3; done`},
	} {
		b.Run(e.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				Parse(e.line)
			}
		})
	}
}

func BenchmarkParseRealCommands(b *testing.B) {
	lines := realCommands(b)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		Parse(lines[i%len(lines)])
	}
}

// The bytes per second must not fall as the line grows.
func BenchmarkParseLong(b *testing.B) {
	for _, unit := range []string{"a b; ", "a | ", "a && ", "v=$v; ", "cd a; ", "a <<E\nx\nE\n", "f() { a; }; ", "trap a 0; ", "x{a,b} ", "$(a)"} {
		for _, size := range []int{32 << 10, 512 << 10} {
			line := strings.Repeat(unit, size/len(unit)) + "a"
			b.Run(fmt.Sprintf("%q/%dKiB", unit, size>>10), func(b *testing.B) {
				b.SetBytes(int64(len(line)))
				for b.Loop() {
					Parse(line)
				}
			})
		}
	}
}

func BenchmarkStatements(b *testing.B) {
	text := strings.Repeat("git log --oneline -n 5 | grep -v Merge\n", 100_000)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if _, err := Statements(text); err != nil {
			b.Fatal(err)
		}
	}
}
