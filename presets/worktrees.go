package presets

import "github.com/runok/runok/internal/places"

// Worktrees is [places.Worktrees].
func Worktrees(root string) []string { return places.Worktrees(root) }
