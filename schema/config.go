// Package schema holds the types of runok.yml and decodes it strictly.
//
// Paths stay as they were written: what "." and "~" mean is up to the reader.
package schema

// Config is one config file, or several merged into one.
type Config struct {
	RequiredVersion Text
	Extends         []Text
	Defaults        Defaults
	Rules           []Rule
	Definitions     Definitions
	Audit           Audit
	Experimental    Experimental
	Enforcement     Enforcement
	Tests           *Tests
	// Size is about how many bytes the file has with its aliases expanded, for
	// a reader that bounds its work over many files.
	Size int
}

// Text is a string with the place where it was written.
type Text struct {
	Value string
	Pos   Pos
}

// Switch is a boolean key that may be left out.
type Switch uint8

// The states of a [Switch].
const (
	Unset Switch = iota
	Off
	On
)

// Or returns the switch's value, or fallback when it was left out.
func (s Switch) Or(fallback bool) bool {
	if s == Unset {
		return fallback
	}
	return s == On
}

// Defaults applies to commands for which no rule says otherwise.
type Defaults struct {
	Action  Action
	Sandbox Text
}

// NoSandbox, as a rule's sandbox, opts its command out of defaults.sandbox.
const NoSandbox = "none"

// Rule gives an action to the commands, or the calls of a tool, that match a pattern.
type Rule struct {
	Action        Action
	Tool          Tool
	Pattern       Text
	When          Text
	Message       string
	FixSuggestion string
	Sandbox       Text
	// Guard names an entry of definitions.guards. Not for deny rules.
	Guard Text
	// OverridesBuiltin lets an allow rule win over the ask rules of the
	// built-in packs. It never wins over a deny.
	OverridesBuiltin bool
	// Fallback makes the rule stand in for defaults.action: it counts only for a
	// command that no other rule matches. Not for deny rules.
	Fallback bool
	// Given and Unless name a trait that the command must have, or must lack.
	Given, Unless Text
	Tests         []TestCase
}

// Definitions holds the named things that rules refer to.
type Definitions struct {
	Paths      map[string][]Text
	Sandbox    map[string]Preset
	Wrappers   []Text
	Runners    []Text
	Vars       map[string]Var
	FlagGroups map[string]Text
	Aliases    map[string][]Text
	Guards     map[string]Guard
}

// Guard narrows an allow rule by what a command does to files. Each preset
// that is left out makes that case ask.
type Guard struct {
	Pos Pos
	// Secrets are paths, globs and <path:NAME>; naming one asks.
	Secrets []Text
	// Protected are paths, globs and <path:NAME>; writing one asks.
	Protected []Text
	// PrivateFiles adds the files in dot folders outside the project that only
	// their owner can read.
	PrivateFiles bool
	// ProjectReads is the preset for reads that may reach a secret in the project.
	ProjectReads Text
	// OtherReads is the preset for reads that may reach any secret.
	OtherReads Text
	// Writes is the preset for writes to literal paths in the project or a temp folder.
	Writes Text
	// Sandbox is the preset for a command that needs none of those.
	Sandbox Text
	// Ask, if set, turns every command away, with this reason.
	Ask string
}

// VarType says how a value of definitions.vars is compared with a word.
type VarType uint8

// The types of a [VarValue].
const (
	LiteralVar VarType = iota
	PathVar
	PatternVar
)

// Var is an entry of definitions.vars.
type Var struct {
	Values []VarValue
}

// VarValue is one value of a [Var], with the type that applies to it.
type VarValue struct {
	Text
	Type VarType
}

// Audit sets up the audit log.
type Audit struct {
	Enabled       Switch
	Path          string
	RetentionDays *int
}

// Experimental holds the keys under "experimental".
type Experimental struct {
	RequireCommandInPath RequireCommandInPath
}

// RequireCommandInPath answers for commands that match no rule and don't exist.
type RequireCommandInPath struct {
	Enabled Switch
	Action  Action
	Ignore  List
}

// Enforcement says what to do where the system can't enforce a whole policy.
// Only the user's own config, or one named with -c, may set it.
type Enforcement struct {
	// AcceptGaps names the gaps with which a command may still run.
	AcceptGaps []Text
	// Supervisor, when off, trades the protection of new names for speed.
	Supervisor Switch
	// RefusalNotes, when off, keeps what a sandbox refused off stderr.
	RefusalNotes Switch
	// Undo, when off, saves nothing of what commands change.
	Undo Switch
	// Masking, when off, leaves secrets in what lines print.
	Masking Switch
}

// Tests is the top-level "tests" key.
type Tests struct {
	Extends []Text
	Cases   []TestCase
}

// TestCase is a shell line, or the target of a tool, and the action that it must get.
type TestCase struct {
	Want Action
	Line Text
	Tool Tool
}
