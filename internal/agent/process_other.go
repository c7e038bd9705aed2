//go:build !linux && !darwin

package agent

// Other systems have no sandbox, and the client's process is not looked up.

func argumentsOf(int) []string { return nil }
func parentOf(int) int         { return 0 }
func lacksTerminal(int) bool   { return false }
