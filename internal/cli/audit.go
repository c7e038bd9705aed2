package cli

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/audit"
	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
	"github.com/runok/runok/schema"
)

func init() { register((*app).auditCommand) }

type auditFlags struct {
	logFilter
	action               string
	limit                int
	json, recheck, stats bool
}

func (a *app) auditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Show the log of decisions",
		Long: `Shows the newest decisions of the hook and of exec, oldest first. A terminal
gets a table; a pipe gets the same columns with tabs between them.`,
		Example: `  runok audit --action deny --since 2h
  runok audit --action ask --recheck   # which of these would still ask?
  runok audit --stats --since 12h      # the night on one page`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.limit < 0 {
				return usageError(cmd, errors.New("--limit can't be negative"))
			}
			return a.showAudit(f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.action, "action", "", "only this `action`: allow, ask or deny")
	f.addFlags(cmd)
	flags.IntVar(&f.limit, "limit", 50, "show at most `n` records, or n programs with --stats")
	flags.BoolVar(&f.json, "json", false, "print whole records, one JSON object a line")
	flags.BoolVar(&f.recheck, "recheck", false, "add what today's config says of each line")
	flags.BoolVar(&f.stats, "stats", false, "sum up what ran, failed, was refused, waits for approval and can be undone")
	cmd.MarkFlagsMutuallyExclusive("stats", "recheck")
	return cmd
}

// logFilter is the flags with which audit and suggest select records.
type logFilter struct{ since, until, command, dir string }

func (f *logFilter) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.since, "since", "", "only from this `time` on: 30m, 2h, 7d, 2026-01-31 (UTC) or RFC 3339")
	flags.StringVar(&f.until, "until", "", "only up to this `time`")
	flags.StringVar(&f.command, "command", "", "only lines that hold this `text`")
	flags.StringVar(&f.dir, "dir", "", "only lines that ran in or below this `folder`")
}

func (a *app) logQuery(f logFilter) (query audit.Query, err error) {
	query = audit.Query{Filter: audit.Filter{Command: f.command}, Warn: func(message string) { a.warnf("%s", message) }}
	if f.since != "" {
		if query.Since, err = audit.ParseTime(f.since, time.Now()); err != nil {
			return query, fmt.Errorf("--since: %w", err)
		}
	}
	if f.until != "" {
		if query.Until, err = audit.ParseTime(f.until, time.Now()); err != nil {
			return query, fmt.Errorf("--until: %w", err)
		}
	}
	if f.dir != "" {
		dir, err := filepath.Abs(f.dir)
		if err != nil {
			return query, fmt.Errorf("--dir: %w", err)
		}
		query.Dirs = []string{dir}
		if resolved, err := filepath.EvalSymlinks(dir); err == nil && resolved != dir {
			query.Dirs = append(query.Dirs, resolved)
		}
	}
	return query, nil
}

// openLog returns the log that the hook writes from here.
func (a *app) openLog() (audit.Log, error) {
	set, err := config.Load(config.Request{File: a.configFile, Unattended: true})
	if err != nil {
		return audit.Log{}, configError(err)
	}
	settings := set.Base.Config.Audit
	if !settings.Enabled.Or(true) {
		a.warnf("audit.enabled is false, so nothing new is logged")
	}
	return audit.New(settings), nil
}

func (a *app) showAudit(f auditFlags) error {
	query, err := a.logQuery(f.logFilter)
	if err != nil {
		return err
	}
	var known bool
	if query.Action, known = schema.ParseAction(f.action); !known && f.action != "" {
		return fmt.Errorf("--action: %q is not allow, ask or deny", f.action)
	}
	log, err := a.openLog()
	if err != nil {
		return err
	}
	if f.stats {
		return a.showStats(log, query, f)
	}
	query.Approvals = f.json
	out := bufio.NewWriterSize(a.stdout, 64<<10)
	table := report.LogTable{Width: terminal.Width(a.stdout), Style: terminal.StyleOf(a.stdout), Recheck: f.recheck}
	judges := judges{file: a.configFile}
	var line []byte
	found := false
	err = log.Newest(query, f.limit, func(e *audit.Entry) error {
		var now *audit.Recheck
		if f.recheck && e.Kind == audit.Decision {
			now = judges.recheck(e)
		}
		if f.json {
			line = e.AppendJSON(line[:0], now)
		} else {
			line = table.AppendRow(line[:0], e, now, !found)
		}
		found = true
		_, err := out.Write(line)
		return err
	})
	if err == nil && !found && !f.json {
		a.notef("no matching records in %s", terminal.Printable(log.Dir))
	}
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	return err
}

func (a *app) showStats(log audit.Log, query audit.Query, f auditFlags) error {
	morning, err := report.MorningOf(log, query, f.limit)
	switch {
	case err != nil:
		return err
	case f.json:
		return json.NewEncoder(a.stdout).Encode(morning)
	case morning.Empty():
		a.notef("no matching records in %s", terminal.Printable(log.Dir))
		return nil
	}
	morning.Write(a.stdout)
	return nil
}
