package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

const typicalLine = "git status --short | head -20 && go test ./... 2>&1 | tail -n 30"

func quoted(text string) string {
	data, _ := json.Marshal(text)
	return string(data)
}

// hookJob is runok's hook as Claude Code calls it, with no config.
func (b *bench) hookJob(project string) (*job, error) {
	dir, err := b.project(project, 10)
	if err != nil {
		return nil, err
	}
	b.write("home/.claude/settings.json", `{"permissions": {"deny": ["Bash(shutdown:*)", "Read(~/.aws/**)"]}}`)
	payload := b.write(project+".json", `{"session_id":"bench","transcript_path":`+quoted(b.path("home/.claude/projects/bench.jsonl"))+
		`,"cwd":`+quoted(dir)+`,"permission_mode":"default","hook_event_name":"PreToolUse","tool_name":"Bash","tool_use_id":"call",`+
		`"tool_input":{"command":`+quoted(typicalLine)+`,"description":"Run the tests"}}`)
	return &job{
		args: []string{b.runok, "hook", "--agent", "claude-code"}, dir: dir, stdin: payload,
		env: []string{"CLAUDE_PROJECT_DIR=" + dir}, check: prints(`"permissionDecision":"allow"`),
	}, b.err
}

// conditionalRules returns 200 rules with a when. Those of the first two
// programs have theirs evaluated for [typicalLine].
func conditionalRules() string {
	var rules strings.Builder
	for _, program := range strings.Fields("go git npm cargo docker kubectl helm terraform gh aws make curl psql pip uv yarn pnpm gcloud az rsync") {
		for i, verb := range strings.Fields("test status build run get list apply delete push install") {
			action, condition := "allow", fmt.Sprintf(`!args.exists(a, a.startsWith("/srv/%s-%d")) && !has(flags.exec)`, program, i)
			if i%2 == 1 {
				action, condition = "deny", fmt.Sprintf(`env["STAGE"] == "%s-%d" || "production" in args`, program, i)
			}
			fmt.Fprintf(&rules, "  - %s: '%s %s *'\n    when: '%s'\n", action, program, verb, condition)
		}
	}
	return rules.String()
}

func (b *bench) hook(runs int) ([]row, error) {
	builtin, err := b.hookJob("hook")
	if err != nil {
		return nil, err
	}
	empty := &job{args: []string{b.path("empty")}, dir: builtin.dir, stdin: builtin.stdin}

	conditions := *builtin
	presets, missing := b.dataFile("presets/base.yml")
	b.write("conditions/runok/runok.yml", "extends: ["+quoted(presets)+"]\nrules:\n"+conditionalRules())
	conditions.env, conditions.problem = append(slices.Clip(builtin.env), "XDG_CONFIG_HOME="+b.path("conditions")), missing

	peer := optional(&job{args: []string{"cc-safety-net", "hook", "--coding-cli"}, dir: builtin.dir, stdin: builtin.stdin, env: builtin.env}, "cc-safety-net", "node")
	peer.check = func(stdout string) error {
		if strings.Contains(stdout, `"deny"`) {
			return fmt.Errorf("cc-safety-net refused the line: %s", stdout)
		}
		return nil
	}
	read, write, result := b.toolJob(builtin, "PreToolUse", "Read"), b.toolJob(builtin, "PreToolUse", "Edit"), b.toolJob(builtin, "PostToolUse", "Read")
	b.interleave(runs, builtin, empty, &conditions, peer, read, write, result)
	const aLine = "the hook on the compound line"
	const work = "`hook`, built-in policy, audit on, a compound line"
	return []row{
		timeRow(work, "an empty Go program", builtin, empty, atMost(2.5)),
		timeRow(work, "cc-safety-net", builtin, peer, fasterBy(15)),
		timeRow("`hook`, upstream's presets and 200 rules with `when`", "an empty Go program", &conditions, empty, atMost(5)),
		timeRow("`hook`, before a file tool's read", aLine, read, builtin, atMost(1)),
		timeRow("`hook`, before a file tool's write", aLine, write, builtin, atMost(1)),
		timeRow("`hook`, masking a read's result", aLine, result, builtin, atMost(1)),
	}, b.err
}

// toolJob is line's hook for a tool that uses an ordinary file.
func (b *bench) toolJob(line *job, event, tool string) *job {
	text := strings.Repeat("func main() { fmt.Println(\"an ordinary line of code\") }\n", 200)
	file := quoted(b.write(strings.TrimPrefix(line.dir, b.path(""))+"/ordinary.txt", text))
	result := ""
	if event == "PostToolUse" {
		result = `,"tool_response":{"type":"text","file":{"content":` + quoted(text) + `}}`
	}
	j := *line
	j.stdin = b.write(event+tool+".json", `{"session_id":"bench","cwd":`+quoted(line.dir)+`,"hook_event_name":"`+event+
		`","tool_name":"`+tool+`","tool_use_id":"call","tool_input":{"file_path":`+file+`}`+result+`}`)
	j.check = func(stdout string) error {
		if stdout != "" {
			return fmt.Errorf("the hook has an opinion on an ordinary file: %s", stdout)
		}
		return nil
	}
	return &j
}

func (b *bench) memory(runs int) ([]row, error) {
	hook, err := b.hookJob("memory")
	if err != nil {
		return nil, err
	}
	hook.weigh = true
	if b.interleave(runs, hook); hook.problem != nil {
		return nil, hook.problem
	}
	return []row{{work: "`hook`, peak memory", runs: runs, result: median(hook.mebibytes), target: target{limit: 25, unit: " MiB"}}}, nil
}
