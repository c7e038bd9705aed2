package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"mvdan.cc/sh/v3/syntax"
)

const streamLength = 50_000

// everydayLines each take a number, so that no two lines of a stream are alike.
var everydayLines = []string{
	"git log --oneline -n %d",
	"ls -la src/part%d",
	"grep -rn 'name%d' src | head -20",
	"cd src && go test -run TestCase%d ./... 2>&1 | tail -n 30",
	"sed -n '1,%dp' README.md",
	`git add -A && git commit -m "Fix case %d"`,
	"npm run build -- --seed %d",
	"find . -name '*.%d.go' | xargs wc -l",
	"python3 -m unittest tests.test_%d",
	"rm -rf build/%d",
}

// agentsLines returns the commands of a JSON Lines file that are one whole line of shell.
func agentsLines(path string) ([]string, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var lines []string
	for record := range bytes.Lines(data) {
		var entry struct{ Command string }
		if err := json.Unmarshal(record, &entry); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		file, err := syntax.NewParser().Parse(strings.NewReader(entry.Command), "")
		if err == nil && len(file.Stmts) > 0 && !strings.ContainsAny(entry.Command, "\r\n") && !strings.HasSuffix(entry.Command, `\`) {
			lines = append(lines, entry.Command)
		}
	}
	if lines == nil {
		return nil, fmt.Errorf("%s holds no one-line command", path)
	}
	return lines, nil
}

func (b *bench) streamJob(name, dir string, line func(i int) string) *job {
	var text strings.Builder
	for i := range streamLength {
		text.WriteString(line(i) + "\n")
	}
	return &job{args: []string{b.runok, "check"}, dir: dir, stdin: b.write(name, text.String()), check: func(stdout string) error {
		if results := strings.Count(stdout, "\n"); results < streamLength {
			return fmt.Errorf("%d results for %d lines", results, streamLength)
		}
		return nil
	}}
}

func (b *bench) stream(runs int) ([]row, error) {
	dir, err := b.project("stream", 10)
	if err != nil {
		return nil, err
	}
	everyday := b.streamJob("everyday.txt", dir, func(i int) string { return fmt.Sprintf(everydayLines[i%len(everydayLines)], i) })
	recorded := &job{}
	path, err := b.dataFile("commands.jsonl")
	if recorded.problem = err; err == nil {
		lines, err := agentsLines(path)
		if err != nil {
			return nil, err
		}
		recorded = b.streamJob("recorded.txt", dir, func(i int) string { return lines[i%len(lines)] })
	}
	b.interleave(runs, everyday, recorded)
	rate := func(what string, j *job) row {
		r := row{work: "`check`, built-in policy, 50,000 " + what + " on stdin", target: target{limit: 20_000, floor: true, unit: " lines/s"}, problem: j.problem}
		if j.problem == nil {
			r.ours, r.runs, r.result = duration(median(j.seconds)), runs, streamLength/median(j.seconds)
		}
		return r
	}
	return []row{rate("everyday lines", everyday), rate("lines of real agents", recorded)}, b.err
}

// scale starts from sizes at which the work outweighs the start of the process.
func (b *bench) scale(runs int) ([]row, error) {
	dir, err := b.project("scale", 0)
	if err != nil {
		return nil, err
	}
	check := func(rules, commands int) *job {
		name := fmt.Sprintf("scale-%d-%d", rules, commands)
		var config strings.Builder
		config.WriteString("rules:\n")
		for i := range rules {
			fmt.Fprintf(&config, "  - allow: 'tool%d sub%d [--level *] *'\n", i%50, i)
		}
		line := make([]string, commands)
		for i := range line {
			line[i] = fmt.Sprintf("tool%d sub%d --level 3 src/file%05d.txt %s ", i%50, i%50, i, [...]string{"&&", "|", "||", ";"}[i%4])
		}
		return &job{
			args: []string{b.runok, "check", "-c", b.write(name+".yml", config.String())}, dir: dir,
			stdin: b.write(name+".json", `{"command":`+quoted(strings.Join(line, "")+"tool0 sub0")+`}`), check: prints("allow"), weigh: true,
		}
	}
	fewRules, manyRules, short, long := check(2000, 50), check(20_000, 50), check(200, 2000), check(200, 20_000)
	b.interleave(runs, fewRules, manyRules, short, long)
	return append(growth("`check`, 20,000 rules", "2,000 rules", manyRules, fewRules),
		growth("`check`, a line of 20,000 commands", "2,000 commands", long, short)...), b.err
}

func growth(work, beside string, large, small *job) []row {
	time := timeRow(work+": time", beside, large, small, atMost(12))
	if time.problem != nil {
		return []row{time}
	}
	memory, a, b := time, median(large.mebibytes), median(small.mebibytes)
	memory.work, memory.ours, memory.theirs, memory.result = work+": memory", figure(a)+" MiB", figure(b)+" MiB", a/b
	return []row{time, memory}
}
