package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/gate"
	"github.com/runok/runok/internal/hook"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

func init() { register((*app).checkCommand) }

const (
	// exitCheckError is upstream's code for any failure of check.
	exitCheckError = 2
	hookFormat     = "claude-code-hook"
)

// A checking is one run of "runok check".
type checking struct {
	*app
	limits                    gate.Limits
	client                    clientFlag
	tool                      toolFlag
	outputFormat, inputFormat string
	explain                   bool
}

func (a *app) checkCommand() *cobra.Command {
	c := &checking{app: a}
	cmd := &cobra.Command{
		Use:   "check [flags] [--] [COMMAND...]",
		Short: "Judge a command, and run nothing",
		Long: `Print whether a command may run, and in which sandbox. One argument is a line
for bash; several are the words of one command.

With no command it reads stdin: a script, of which each top-level statement gets
one line of output, or {"command": "..."} objects, or the request of an agent's hook.

The exit status is 0 for any decision, and 2 for an error.`,
		Example: `  runok check -- 'git status && rm -rf ~'
  runok check --verbose -- git push --force
  runok check --tool write migrations/1.sql
  runok check --output-format json < script.sh`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := c.checkFormats(); err != nil {
				return usageError(cmd, err)
			}
			if len(args) == 0 && c.tool.Tool == schema.ShellTool {
				return c.judgeStdin()
			}
			in, err := c.tool.input(args)
			if err == nil && in.Call != nil && c.limits.Given() {
				err = errors.New("the flags that restrict a line do not apply to --tool")
			}
			if err != nil {
				return usageError(cmd, err)
			}
			return exitWith(exitCheckError, c.judge([]gate.Input{in}))
		},
	}
	flags := cmd.Flags()
	flags.SetInterspersed(false)
	flags.SortFlags = false
	flags.StringVar(&c.outputFormat, "output-format", "text", "the `format` of each result: text or json")
	flags.StringVar(&c.inputFormat, "input-format", "", "deprecated: with the `format` "+hookFormat+", do what 'runok hook' does")
	flags.BoolVar(&c.explain, "verbose", false, "show on stderr how each command was decided")
	c.client.add(flags)
	c.tool.add(flags)
	addLimitFlags(flags, &c.limits)
	return cmd
}

func (c *checking) checkFormats() error {
	if c.outputFormat != "text" && c.outputFormat != "json" {
		return fmt.Errorf("invalid value %q for --output-format: the formats are text and json", c.outputFormat)
	}
	if c.inputFormat != "" && c.inputFormat != hookFormat {
		return fmt.Errorf("invalid value %q for --input-format: the only format is %s", c.inputFormat, hookFormat)
	}
	return nil
}

func (c *checking) judgeStdin() error {
	if terminal.Is(c.stdin) {
		c.notef("reading commands from the terminal; end them with Ctrl-D")
	}
	text, err := hook.ReadPayload(c.stdin)
	if err != nil {
		return exitWith(exitCheckError, err)
	}
	text, _ = fileedit.DecodeText(text)
	if c.inputFormat == hookFormat {
		c.warnf("'runok check --input-format %s' is deprecated; use 'runok hook --agent claude-code', or run 'runok migrate'", hookFormat)
		return c.answerAsHook(text)
	}
	inputs, err := stdinInputs(text)
	if errors.Is(err, errHookRequest) {
		return c.answerAsHook(text)
	}
	if slices.ContainsFunc(inputs, func(in gate.Input) bool { return strings.Contains(in.Line, "\r") }) {
		c.warnf("the input holds a carriage return, which bash reads as part of a word; end every line the same way, with LF or CRLF")
	}
	if err == nil {
		err = c.judge(inputs)
	}
	return exitWith(exitCheckError, err)
}

func (c *checking) answerAsHook(payload []byte) error {
	if c.limits.Given() {
		return exitWith(exitCheckError, errors.New("a hook's request takes no flag that restricts; put the restriction in a sandbox preset"))
	}
	return c.hook(hook.Options{Verbose: c.explain, Deadline: hook.Deadline}, bytes.NewReader(payload))
}

// judge prints one result for each input.
func (c *checking) judge(inputs []gate.Input) error {
	g, err := c.loadGate(c.client.request())
	if err != nil {
		return err
	}
	if err := g.CheckLimits(&c.limits); err != nil {
		return err
	}
	for i := range inputs {
		inputs[i].Limits = c.limits
		if inputs[i], err = c.client.adapt(g, inputs[i]); err != nil {
			return err
		}
	}
	if len(inputs) > 1 && !c.explain {
		return c.judgeStream(g, inputs)
	}
	write := c.resultWriter(c.stdout)
	for _, in := range inputs {
		d := g.Decide(in)
		if c.explain {
			report.Verbose(c.stderr, d)
		}
		if err := write(d); err != nil {
			return err
		}
		if len(inputs) == 1 {
			c.noteDetails(g, in, d)
		}
	}
	return nil
}

// judgeStream judges batches on all cores, and prints them in order.
func (c *checking) judgeStream(g *gate.Gate, inputs []gate.Input) (err error) {
	const batchSize = 256
	// The live heap is small, so at its usual pace the collector would never rest.
	defer debug.SetGCPercent(debug.SetGCPercent(400))
	batches := make(chan chan []byte, runtime.GOMAXPROCS(0))
	go func() {
		defer close(batches)
		for batch := range slices.Chunk(inputs, batchSize) {
			results := make(chan []byte, 1)
			batches <- results
			go func() { results <- c.results(g, batch) }()
		}
	}()
	for results := range batches {
		if text := <-results; err == nil {
			_, err = c.stdout.Write(text)
		}
	}
	return err
}

func (c *checking) results(g *gate.Gate, inputs []gate.Input) []byte {
	var out bytes.Buffer
	write := c.resultWriter(&out)
	for _, in := range inputs {
		in.NamesOnly = c.outputFormat == "text"
		_ = write(g.Line(in)) // a buffer takes every write
	}
	return out.Bytes()
}

// noteDetails puts on stderr what upstream's line of text has no room for.
func (c *checking) noteDetails(g *gate.Gate, in gate.Input, d gate.Decision) {
	brief := c.outputFormat == "text" && !c.explain
	if brief && d.Action() == schema.Ask && d.Message() == "" {
		c.notef("%s", terminal.Printable(d.Cause()))
	}
	if brief && d.Sandbox() != nil {
		c.notef("%s", report.Sandbox(g, d.Sandbox()))
	}
	if brief {
		for _, line := range report.Relayed(d) {
			c.notef("%s", line)
		}
	}
	c.noteHookDiffers(g, in, d)
}

func (c *checking) resultWriter(out io.Writer) func(gate.Decision) error {
	if c.outputFormat == "json" {
		return report.JSONResults(out)
	}
	return report.TextResults(out, terminal.StyleOf(c.stdout))
}
