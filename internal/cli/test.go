package cli

import (
	"bufio"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

func init() { register((*app).testCommand) }

// The exit codes of test, as upstream.
const (
	exitTestsFailed = 1
	exitCannotTest  = 2
)

func (a *app) testCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test",
		Short: "Run the tests in a config",
		Long: `Judge the lines under each "tests" key of ./runok.yml, or of the file or folder
given with -c, and compare the decisions. No line is run, and no other layer of
config is read. It also compiles every pattern and condition, and warns of rules
that can never decide.

The exit status is 0 if all pass, 1 if any fails, and 2 for a mistake in the
config or a config with no tests.`,
		Example: `  runok test
  runok test -c ~/.config/runok`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return a.test() },
	}
}

func (a *app) test() error {
	g, err := a.loadGateForTest()
	if err != nil {
		return exitWith(exitCannotTest, configError(err))
	}
	cases := testCases(g.Config().Base.Config)
	if len(cases) == 0 {
		return exitWith(exitCannotTest, errors.New(`no test cases found; add some to a rule, as in "tests: [{allow: 'git status'}]"`))
	}
	dir, _ := os.Getwd()
	out, s := bufio.NewWriter(a.stdout), terminal.StyleOf(a.stdout)
	failed := 0
	for _, c := range cases {
		d := g.Decide(gate.TestInput(c, dir))
		if !report.Test(out, s, c, d) {
			failed++
		}
	}
	_, _ = fmt.Fprintf(out, "\n%d passed, %d failed, %d total\n", len(cases)-failed, failed, len(cases))
	if err := out.Flush(); err != nil {
		return exitWith(exitCannotTest, err)
	}
	if failed > 0 {
		return exit(exitTestsFailed)
	}
	return nil
}

func (a *app) loadGateForTest() (*gate.Gate, error) {
	set, err := config.LoadForTest(a.configFile)
	if err != nil {
		return nil, err
	}
	g, err := gate.Open(gate.Request{Set: set})
	if err != nil {
		return nil, err
	}
	unreachable, err := g.Lint()
	for _, warning := range append(g.Warnings(), unreachable...) {
		a.warnf("%s", warning)
	}
	return g, err
}

// testCases lists the rules' own tests in order, and then the top-level ones.
func testCases(c *schema.Config) []schema.TestCase {
	var cases []schema.TestCase
	for i := range c.Rules {
		cases = append(cases, c.Rules[i].Tests...)
	}
	if c.Tests != nil {
		cases = append(cases, c.Tests.Cases...)
	}
	return cases
}
