// Package migrate forwards to package configedit.
package migrate

import "github.com/runok/runok/internal/configedit"

// Result is [configedit.Result].
type Result = configedit.Result

// Config is [configedit.Migrate].
func Config(name string, data []byte) (Result, error) { return configedit.Migrate(name, data) }

// ClaudeSettings is [configedit.MigrateClaudeSettings].
func ClaudeSettings(data []byte) Result { return configedit.MigrateClaudeSettings(data) }
