package rules

import (
	"fmt"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// The matcher's budget of steps is linear in the line, so a match that ends
// within it took linear time.
func TestLongLinesAreDecidedWithinTheBudget(t *testing.T) {
	words, flags := strings.Repeat(" b", 20_000), strings.Repeat(" -v", 20_000)
	for _, c := range [][3]string{
		{`tool * * * * * * * * a`, "allow", "tool" + words},
		{`tool * b * b * b * a`, "deny", "tool" + words + " a"},
		{`tool * b * b * b * a`, "allow", "tool" + words},
		{`* --force`, "allow", "tool" + words},
		{`tool * -o * *`, "allow", "tool" + words},
		{`tool [-a] [-b] [-c *] [-d] [-e] x *`, "allow", "tool" + words},
		{`tool -v -f *`, "allow", "tool" + flags},
		{`tool -v * -o * *`, "allow", "tool" + words + " -v"},
		{`tool --a * -f *`, "deny", "tool" + words + " --a=1 -vf"},
		{`git push -f|--force *`, "deny", "git push" + flags + " -f"},
		{`tool *a*a*a*a*a*b`, "allow", "tool " + strings.Repeat("a", 100_000)},
	} {
		if v := verdictOn(mustCompile(t, oneRule(schema.Deny, c[0])), c[2]); v.Action.String() != c[1] {
			t.Errorf("%s on %.20s…: got %s (%s), want %s", c[0], c[2], v.Action, v.Reason, c[1])
		}
	}
}

func TestABudgetThatRunsOutIsNeverNoMatch(t *testing.T) {
	var pattern, line strings.Builder
	for i := range 12 {
		fmt.Fprintf(&pattern, " -%c *", 'a'+i)
		fmt.Fprintf(&line, " -%c 1 -%[1]c 2 -%[1]c 3", 'a'+i)
	}
	for _, action := range []schema.Action{schema.Allow, schema.Deny} {
		config := fmt.Sprintf("defaults: {action: allow}\nrules: [{%s: 'tool%s end'}]", action, &pattern)
		if v := verdictOn(mustCompile(t, config), "tool"+line.String()+" end more"); v.Action != schema.Ask || !strings.Contains(v.Reason, "too long") {
			t.Errorf("%s: got %s (%s)", action, v.Action, v.Reason)
		}
	}
}

func manyRules(count int) *schema.Config {
	config := &schema.Config{}
	for i := range count {
		pattern := []string{"git [-C *] sub%d *", "tool%d -f|--force *", "git push --opt%d * !-x *", "* --flag%d"}[i%4]
		config.Rules = append(config.Rules, schema.Rule{Action: schema.Action(1 + i%3), Pattern: schema.Text{Value: fmt.Sprintf(pattern, i)}})
	}
	return config
}

// BenchmarkRules compiles the rules and judges one line, as a hook does.
func BenchmarkRules(b *testing.B) {
	for _, count := range []int{500, 5000} {
		config := manyRules(count)
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				set, err := Compile(config, sampleProject())
				if err != nil {
					b.Fatal(err)
				}
				verdictOn(set, "git -C a status && git push origin main | tail -n 3")
			}
		})
	}
}

// BenchmarkLine parses and judges lines that grow in commands or in words.
func BenchmarkLine(b *testing.B) {
	set, err := Compile(manyRules(100), sampleProject())
	if err != nil {
		b.Fatal(err)
	}
	for _, shape := range [][2]string{{"commands", " && git push origin main"}, {"words", " a/b.txt"}, {"flags", " -v"}, {"unknown", ` "$x"`}} {
		for _, count := range []int{500, 5000} {
			line := "git push" + strings.Repeat(shape[1], count)
			b.Run(fmt.Sprint(shape[0], "/", count), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					set.Judge(shparse.Parse(line), Context{Dir: sampleRoot})
				}
			})
		}
	}
}
