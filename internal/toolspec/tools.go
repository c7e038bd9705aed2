package toolspec

import (
	"slices"
	"strings"
	"sync"
)

// toolRow is one row of the table.
type toolRow struct {
	// names are the tool's names, split by "|". A subcommand's is "git push".
	names string
	// style holds the words of [styleNames].
	style string
	// options holds entries such as "-o,--output=:write": the spellings, then
	// one of [arityMarks], then ":" and roles joined by "+". "-D>-d>-f" is
	// short for two options, and "+*>-f" says that an operand which starts with
	// "+" implies one. Of the options in "-i|-f", the last one given holds.
	options string
	// operands holds the roles of the operands in order. The last repeats,
	// unless it is "dest", which goes to the final operand alone.
	operands string
}

// style is how a tool reads its words.
type style uint16

const (
	abbreviates   style = 1 << iota // long options may be cut short
	wholeWords                      // -abc is one option
	stops                           // options end at the first operand, and the rest is handed on
	closes                          // options end at the first operand, and the rest is data
	inherited                       // subcommands take these options too
	skipsDots                       // recursion skips hidden files
	obeysFolder                     // a config file in its directory can make it run programs
	plusOptions                     // +x is an option too
	responseFiles                   // @FILE stands for the words in that file
)

var styleNames = [...]string{"abbrev", "whole", "stops", "closes", "inherit", "nodots", "obeys", "plus", "atfile"}

// arity says which words are an option's values.
type arity uint8

const (
	noValue      arity = iota
	twoValues          // the next two words
	attachedOnly       // optional, and never the next word
	number             // attached, or the next word if that is a number: GNU wants a value where BSD has none
	suffix             // attached, or the next word if that is a backup's suffix: BSD wants a value where GNU has none
	oneValue           // attached, or the next word
)

var arityMarks = [...]string{twoValues: "==", attachedOnly: "=?", number: "=#", suffix: "=~", oneValue: "="}

// Tool is what a program's words mean.
type Tool struct {
	// Name is the first of its names, such as "git push".
	Name string
	// MayExec says that one of its options starts a program.
	MayExec bool

	style    style
	options  []toolOption
	rivals   [][]string
	operands []Role
}

func (t *Tool) is(s style) bool { return t != nil && t.style&s != 0 }

// SkipsHidden reports whether recursion leaves out names that start with a dot.
func (t *Tool) SkipsHidden() bool { return t.is(skipsDots) }

type toolOption struct {
	spellings []string
	// means holds the options that it stands for: its first spelling, unless
	// it is short for others.
	means []string
	arity arity
	role  Role
}

// parsedTools holds the rows that a command has needed, by each name asked for.
// A line needs a few, so a search costs less than an index of them all.
var parsedTools sync.Map

var tables = [...][]toolRow{toolsUnix[:], toolsGit[:], toolsDev[:], toolsRemote[:]}

func lookupTool(name string) *Tool {
	if tool, found := parsedTools.Load(name); found {
		return tool.(*Tool)
	}
	for _, rows := range tables {
		for i := range rows {
			if strings.Contains(rows[i].names, name) && slices.Contains(strings.Split(rows[i].names, "|"), name) {
				tool, _ := parsedTools.LoadOrStore(strings.Clone(name), rows[i].parse())
				return tool.(*Tool)
			}
		}
	}
	return nil
}

// withoutVersion returns python for python3.12.
func withoutVersion(program string) string {
	if name := strings.TrimRight(program, "0123456789.-"); Listed("python pip perl ruby gcc g++ clang", name) {
		return name
	}
	return program
}

func (row *toolRow) parse() *Tool {
	name, _, _ := strings.Cut(row.names, "|")
	tool := &Tool{Name: name}
	for word := range strings.FieldsSeq(row.style) {
		tool.style |= 1 << slices.Index(styleNames[:], word)
	}
	entries := strings.Fields(row.options)
	tool.options = make([]toolOption, 0, len(entries))
	for _, entry := range entries {
		if strings.Contains(entry, "|") {
			tool.rivals = append(tool.rivals, strings.Split(entry, "|"))
			continue
		}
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
	if at := strings.IndexByte(entry, '='); at >= 0 {
		entry, option.arity = entry[:at], arity(slices.Index(arityMarks[:], entry[at:]))
	}
	spellings, means, isShort := strings.Cut(entry, ">")
	option.spellings = strings.Split(spellings, ",")
	option.means = option.spellings[:1]
	if isShort {
		option.means = strings.Split(means, ">")
	}
	return option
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
