package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/config"
	"github.com/runok/runok/internal/configedit"
	"github.com/runok/runok/internal/fileedit"
	"github.com/runok/runok/internal/report"
	"github.com/runok/runok/internal/terminal"
)

func init() { register((*app).migrateCommand) }

func (a *app) migrateCommand() *cobra.Command {
	m := migration{app: a}
	cmd := &cobra.Command{
		Use:   "migrate",
		Short: "Rewrite configs of an earlier fohte/runok in today's form",
		Long: `Rewrite your config, the project's, the local files that they extend, and
Claude Code's hook entry in today's form. Each change is shown and confirmed
first. Comments are kept, and so is the old file, as FILE.bak.`,
		Example: `  runok migrate
  runok migrate --yes -c team.yml`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return m.all() },
	}
	cmd.Flags().BoolVarP(&m.yes, "yes", "y", false, "apply every change without asking")
	return cmd
}

type migration struct {
	*app
	yes               bool
	offered, migrated int
}

func (m *migration) all() error {
	files, err := config.LocalFiles(config.Request{File: m.configFile})
	if err != nil {
		return configError(err)
	}
	for _, path := range files {
		err = errors.Join(err, m.file(path, func(data []byte) (configedit.Result, error) { return configedit.Migrate(path, data) }))
	}
	if m.configFile == "" {
		for _, path := range claudeSettingsToMigrate() {
			err = errors.Join(err, m.file(path, func(data []byte) (configedit.Result, error) { return configedit.MigrateClaudeSettings(data), nil }))
		}
	}
	switch {
	case m.offered > 0:
		_, _ = fmt.Fprintf(m.stderr, "%d of %d files migrated.\n", m.migrated, m.offered)
		m.remindOfTrust()
	case err == nil:
		_, _ = fmt.Fprintln(m.stderr, "Already up to date.")
	}
	return err
}

func claudeSettingsToMigrate() []string {
	var dirs []string
	if home, _ := os.UserHomeDir(); home != "" {
		dirs = append(dirs, cmp.Or(os.Getenv("CLAUDE_CONFIG_DIR"), filepath.Join(home, ".claude")))
	}
	project, _ := os.Getwd()
	if set, err := config.Load(config.Request{Unattended: true}); err == nil {
		project = cmp.Or(set.Root, project)
	}
	if dir := filepath.Join(project, ".claude"); len(dirs) == 0 || dir != dirs[0] {
		dirs = append(dirs, dir)
	}
	var paths []string
	for _, dir := range dirs {
		paths = append(paths, filepath.Join(dir, "settings.json"), filepath.Join(dir, "settings.local.json"))
	}
	return paths
}

func (m *migration) file(path string, convert func([]byte) (configedit.Result, error)) error {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	result, err := convert(data)
	if err != nil || len(result.Changes) == 0 {
		return err
	}
	m.offered++
	_, _ = fmt.Fprintln(m.stderr, terminal.StyleOf(m.stderr).Bold(terminal.Printable(path)))
	for _, change := range result.Changes {
		_, _ = fmt.Fprintf(m.stderr, "  %s\n", change)
	}
	before, _ := fileedit.DecodeText(data)
	after, _ := fileedit.DecodeText(result.Data)
	report.Diff(m.stderr, fileedit.Diff(path, before, after))
	if !m.yes && !m.confirm("Apply these changes?") {
		return nil
	}
	if now, err := os.ReadFile(path); err != nil || string(now) != string(data) {
		return fmt.Errorf("%s changed in the meantime; run `runok migrate` again", path)
	}
	if _, err := fileedit.Backup(path); err != nil {
		return err
	}
	if err := fileedit.Write(path, result.Data, 0o644); err != nil {
		return err
	}
	m.migrated++
	return nil
}
