package toolspec

// The names by which package gate still knows these.
type ToolScan = Scan

const (
	ToolSub     = Subcommand
	ToolFlag    = Flag
	ToolOperand = Operand
)
