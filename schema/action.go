package schema

// Action is what a rule or a decision says of a command. The zero value is
// "not set", and never means allow.
type Action uint8

// The actions, from the most lenient to the strictest, so that the built-in
// max picks the winner.
const (
	Allow Action = iota + 1
	Ask
	Deny
)

// String returns the action as a config file spells it, or "" when not set.
func (a Action) String() string {
	switch a {
	case Allow:
		return "allow"
	case Ask:
		return "ask"
	case Deny:
		return "deny"
	}
	return ""
}

// ParseAction is the inverse of [Action.String].
func ParseAction(name string) (Action, bool) {
	for _, action := range []Action{Allow, Ask, Deny} {
		if action.String() == name {
			return action, true
		}
	}
	return 0, false
}
