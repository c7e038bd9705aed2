package agent

import "github.com/runok/runok/internal/places"

// SettingsPaths is [places.AgentSettings].
func SettingsPaths(home, root string) []string { return places.AgentSettings(home, root) }
