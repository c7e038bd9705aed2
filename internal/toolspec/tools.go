package toolspec

import (
	"slices"
	"strings"
	"sync"
)

// Role says what a tool does with a word. Roles combine as bits.
type Role uint32

// The roles. A word with none is plain text.
const (
	Mentions   Role = 1 << iota // may be a path, but is not known to be read
	Lists                       // its name or metadata is read
	Reads                       // its content is read
	Tracked                     // is read through the repository, when it lies in one
	Writes                      // is written, moved or removed
	Dest                        // is written, or is the folder that the other operands go to
	Execs                       // makes the tool start a program or do something we can't follow
	Recurses                    // makes the tool descend into folders
	Unhides                     // makes the tool look at hidden files too
	Indirect                    // makes the tool read files that the line doesn't name
	InPlace                     // makes the tool write the operands that it reads
	Script                      // stands in for the first operand
	Chdir                       // is where the tool goes first
	Subcommand                  // is a subcommand
	Sed                         // is a sed script
	Awk                         // is an awk program
	Jq                          // is a jq program
	GitConfig                   // is a git setting, as name=value
	Keyed                       // is name=value, and the name is looked up as an option
	Restores                    // is a revision, unless it names a file, whose changes are then lost
	Ps                          // holds options of ps, written without a dash
	ShellText                   // is shell text that the tool runs; as an operand, it may start a command's words
)

var roleNames = [...]string{
	"mention", "list", "read", "tracked", "write", "dest", "exec", "recurse", "unhide",
	"indirect", "inplace", "script", "chdir", "sub", "sed", "awk", "jq", "gitconfig", "keyed", "restores", "ps", "shell",
}

// toolRow is one row of the table.
type toolRow struct {
	// names are the tool's names, split by "|". A subcommand's is "git push".
	names string
	// style holds words: "abbrev" (long options may be cut short), "whole"
	// (-abc is one option), "stops" (options end at the first operand),
	// "inherit" (subcommands take these options too), "nodots" (recursion
	// skips hidden files) and "obeys" (a config file in its directory can make
	// it run programs).
	style string
	// options holds entries such as "-o,--output=:write": the spellings, then
	// "=" for a value, "==" for two or "=?" for one that must be attached,
	// then ":" and roles joined by "+". "-D>-d>-f" is short for two options,
	// and "+*>-f" says that an operand which starts with "+" implies one.
	options string
	// operands holds the roles of the operands in order. The last repeats,
	// unless it is "dest", which goes to the final operand alone.
	operands string
}

// Tool is what a program's words mean.
type Tool struct {
	// Name is the first of its names, such as "git push".
	Name string
	// SkipsHidden says that recursion leaves out names that start with a dot.
	SkipsHidden bool
	// MayExec says that one of its options starts a program.
	MayExec bool

	abbreviates, wholeWords, stops, inherited, obeysFolder bool

	options  []toolOption
	operands []Role
}

type toolOption struct {
	spellings []string
	// means holds the options that it stands for: its first spelling, unless
	// it is short for others.
	means        []string
	values       int
	attachedOnly bool
	role         Role
}

// parsedTools holds the rows that a command has needed, by each name asked for.
// A line needs a few, so a search costs less than an index of them all.
var parsedTools sync.Map

func lookupTool(name string) *Tool {
	if tool, found := parsedTools.Load(name); found {
		return tool.(*Tool)
	}
	for _, rows := range [...][]toolRow{toolsUnix[:], toolsGit[:], toolsDev[:]} {
		for i := range rows {
			if strings.Contains(rows[i].names, name) && slices.Contains(strings.Split(rows[i].names, "|"), name) {
				tool, _ := parsedTools.LoadOrStore(strings.Clone(name), rows[i].parse())
				return tool.(*Tool)
			}
		}
	}
	return nil
}

func (row *toolRow) parse() *Tool {
	name, _, _ := strings.Cut(row.names, "|")
	tool := &Tool{
		Name:        name,
		SkipsHidden: strings.Contains(row.style, "nodots"),
		abbreviates: strings.Contains(row.style, "abbrev"),
		wholeWords:  strings.Contains(row.style, "whole"),
		stops:       strings.Contains(row.style, "stops"),
		inherited:   strings.Contains(row.style, "inherit"),
		obeysFolder: strings.Contains(row.style, "obeys"),
	}
	for entry := range strings.FieldsSeq(row.options) {
		option := parseOption(entry)
		tool.MayExec = tool.MayExec || option.role&Execs != 0
		tool.options = append(tool.options, option)
	}
	for roles := range strings.FieldsSeq(row.operands) {
		tool.operands = append(tool.operands, parseRoles(roles))
	}
	return tool
}

func parseOption(entry string) toolOption {
	var option toolOption
	if colon := strings.LastIndexByte(entry, ':'); colon > 0 {
		entry, option.role = entry[:colon], parseRoles(entry[colon+1:])
	}
	entry, option.attachedOnly = strings.CutSuffix(entry, "=?")
	spellings := strings.TrimRight(entry, "=")
	option.values = len(entry) - len(spellings)
	spellings, means, isShort := strings.Cut(spellings, ">")
	option.spellings = strings.Split(spellings, ",")
	option.means = option.spellings[:1]
	if isShort {
		option.means = strings.Split(means, ">")
	}
	return option
}

func parseRoles(names string) (role Role) {
next:
	for name := range strings.SplitSeq(names, "+") {
		for bit, known := range roleNames {
			if name == known {
				role |= 1 << bit
				continue next
			}
		}
		if name != "text" {
			panic("toolspec: the table has an unknown role: " + name)
		}
	}
	return role
}

func (t *Tool) option(spelling string) *toolOption {
	for i := range t.options {
		for _, known := range t.options[i].spellings {
			if known == spelling {
				return &t.options[i]
			}
		}
	}
	return nil
}

// completions returns the long options that prefix may be short for.
func (t *Tool) completions(prefix string) (found []*toolOption) {
	for i := range t.options {
		for _, known := range t.options[i].spellings {
			if strings.HasPrefix(known, prefix) {
				found = append(found, &t.options[i])
				break
			}
		}
	}
	return found
}

// operandRole returns the role of operand number i of count.
func (t *Tool) operandRole(i, count int) Role {
	roles := t.operands
	if last := len(roles) - 1; last > 0 && roles[last] == Dest {
		if i == count-1 && i > 0 {
			return Dest
		}
		roles = roles[:last]
	}
	if len(roles) == 0 {
		return Mentions
	}
	return roles[min(i, len(roles)-1)]
}

// PathRole returns the role of the tool's final operands.
func (t *Tool) PathRole() Role {
	return t.operandRole(len(t.operands), 0)
}

// TouchesFiles reports whether an option or operand reads or writes a file.
func (t *Tool) TouchesFiles() bool {
	roles := t.PathRole()
	for i := range t.options {
		roles |= t.options[i].role
	}
	return roles&(Reads|Tracked|Writes|Indirect) != 0
}
