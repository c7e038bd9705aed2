package suggest

import "github.com/runok/runok/internal/configedit"

// Add is [configedit.AddRules].
func Add(file []byte, rules []Rule) ([]byte, error) { return configedit.AddRules(file, rules) }
