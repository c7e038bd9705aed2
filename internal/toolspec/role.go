package toolspec

import (
	"slices"
	"strings"
)

// Role says what a tool does with a word. Roles combine as bits.
type Role uint64

// The roles. A word with none is plain text.
const (
	Mentions   Role = 1 << iota // may be a path, but is not known to be read
	Lists                       // its name or metadata is read
	Reads                       // its content is read
	Loads                       // is read into the environment, and not shown
	Embeds                      // reads the file that follows its "@", "=<" or "-file="
	Tracked                     // is read through the repository, when it lies in one
	Writes                      // is written, moved or removed
	Dest                        // is written, or is the folder that the other operands go to
	Execs                       // makes the tool start a program or do something we can't follow
	Recurses                    // makes the tool descend into folders
	Unhides                     // makes the tool look at hidden files too
	Unignores                   // makes the tool take ignored files into the repository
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
	Discards                    // makes the tool drop what may exist nowhere else
	Prunes                      // makes the tool drop the refs that a refspec's source lacks
	Refspec                     // is [+]SOURCE[:DESTINATION]
	Remote                      // is the name of a git remote, or an address
	Repository                  // may be HOST/OWNER/NAME, or an address
	Clock                       // sets the clock, unless it is a format
	Parses                      // makes a Clock operand mere input
	Ps                          // holds options of ps, written without a dash
	ShellText                   // is shell text that the tool runs; as an operand, it may start a command's words
)

// roleNames spells the roles for the table, in the order of their bits.
var roleNames = [...]string{
	"mention", "list", "read", "load", "embeds", "tracked", "write", "dest", "exec", "recurse", "unhide", "unignore",
	"indirect", "inplace", "script", "chdir", "sub", "sed", "awk", "jq", "gitconfig", "keyed", "restores",
	"discards", "prunes", "refspec", "remote", "repository", "clock", "parses", "ps", "shell",
}

func parseRoles(names string) (role Role) {
	for name := range strings.SplitSeq(names, "+") {
		if bit := slices.Index(roleNames[:], name); bit >= 0 {
			role |= 1 << bit
		} else if name != "text" {
			panic("toolspec: the table has an unknown role: " + name)
		}
	}
	return role
}
