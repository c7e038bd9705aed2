// Package effects tells which files a command reads and writes, from its
// redirects and from what the tool table says of its words.
package effects

import (
	"path"
	"strings"

	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// Access is what is done to a file.
type Access uint8

// The kinds of [Access].
const (
	// Mention is a word that may be a path, to a tool that we don't know well.
	Mention Access = iota
	List
	Read
	// Tracked is a read through a repository, which shows only committed files.
	Tracked
	Write
	// Restore is a revision, unless it names a file, whose changes are then lost.
	Restore
	// Load is a read into the environment, which shows nothing.
	Load
)

// Use is one file that a command touches.
type Use struct {
	Access Access
	Word   shparse.Word
	// Recursive says that all below the path is touched too.
	Recursive bool
	// Redirect says that the shell opens the file, before the tool moves.
	Redirect bool
	// Into says that the path may be a folder that only receives other files.
	Into bool
}

// Effects is what a command does besides printing.
type Effects struct {
	Uses []Use
	// Chdir are the directories that the tool enters before it does anything.
	Chdir []shparse.Word
	// Runs is the word that makes the tool start other code, if there is one.
	Runs string
	// Discards is the word that makes the tool drop what may exist nowhere else.
	Discards string
	// Contacts is the word that sends the tool to a server of the line's choosing.
	Contacts string
	// Unignores says that it takes ignored files into the repository.
	Unignores bool
	// Unnamed says that it may read files or variables that no word names.
	Unnamed bool
	// Unsure says that a word may be a flag which makes it recurse or write.
	Unsure bool
	// SkipsHidden says that its recursion leaves out hidden files.
	SkipsHidden bool
}

// Scan reads a command's arguments as its tool does.
func Scan(words []shparse.Word) *toolspec.Scan {
	if len(words) == 0 {
		return &toolspec.Scan{}
	}
	args := make([]toolspec.Arg, len(words)-1)
	for i := range args {
		word := &words[i+1]
		args[i] = toolspec.Arg{Text: word.Text, Fixed: len(word.Text)}
		if Uncertain(word) {
			args[i].Fixed = len(word.Prefix)
		}
	}
	return toolspec.NewScan(path.Base(words[0].Text), args)
}

// Uncertain reports whether the shell may turn the word into other text.
func Uncertain(word *shparse.Word) bool {
	return word.Unknown || word.Pattern != ""
}

// MayBeFlag reports whether an item of a scan may hide a flag.
func MayBeFlag(item toolspec.Item, word *shparse.Word) bool {
	switch {
	case !Uncertain(word) || word.NotFlag || item.Kind == toolspec.Flag:
		return false
	case item.Kind == toolspec.Value:
		return word.Splits
	}
	return item.Open && (word.Splits || word.Prefix == "" || word.Prefix[0] == '-')
}

// Of returns the effects of cmd, whose arguments are in scan.
func Of(cmd *shparse.Command, scan *toolspec.Scan) Effects {
	var e Effects
	for i := range cmd.Redirects {
		redirect := &cmd.Redirects[i]
		if redirect.Reads {
			e.Uses = append(e.Uses, Use{Access: Read, Word: redirect.Target, Redirect: true})
		}
		if redirect.Writes {
			e.Uses = append(e.Uses, Use{Access: Write, Word: redirect.Target, Redirect: true})
		}
	}
	if len(cmd.Words) > 0 {
		e.addArguments(cmd.Words[1:], scan)
	}
	return e
}

func (e *Effects) addArguments(args []shparse.Word, scan *toolspec.Scan) {
	e.Unnamed = scan.Roles&toolspec.Indirect != 0
	e.SkipsHidden = scan.Tool.SkipsHidden() && scan.Roles&toolspec.Unhides == 0
	e.Unignores = scan.Roles&toolspec.Unignores != 0
	flags := scan.Roles
	for _, item := range scan.Items {
		if word := &args[item.Arg]; scan.Tool != nil && MayBeFlag(item, word) {
			e.addHiddenFlag(word, scan.Tool)
		}
	}
	if e.Unsure {
		flags |= toolspec.Recurses
	}
	var sources []shparse.Word
	hasPath := false
	for _, item := range scan.Items {
		word := &args[item.Arg]
		if item.Kind == toolspec.Flag {
			if item.Role&toolspec.Execs != 0 {
				e.Runs = word.Text
			}
			if item.Role&toolspec.Discards != 0 {
				e.Discards = word.Text
			}
			continue
		}
		value := Tail(word, item.Offset)
		e.addOperandMeaning(item, &value, flags)
		e.Unnamed = e.Unnamed || readsEnvironment(item.Role, value.Text)
		if item.Role&toolspec.Chdir != 0 {
			e.Chdir = append(e.Chdir, value)
		}
		if e.addUses(item, value, flags) && item.Kind == toolspec.Operand && item.Role != toolspec.Dest {
			hasPath = true
			sources = append(sources, value)
		}
	}
	if scan.Tool != nil && !hasPath {
		e.addDefaultFolder(scan.Tool.PathRole() | flags&toolspec.Recurses)
	}
	if scan.Roles&toolspec.InPlace != 0 {
		e.addBackups(scan)
	}
	e.addArrivals(sources)
}

// addHiddenFlag takes a word of unknown value for the worst flag of its tool.
// A glob such as *.go would need a file with a flag's name, so it is only
// confined.
func (e *Effects) addHiddenFlag(word *shparse.Word, tool *toolspec.Tool) {
	switch {
	case !word.Unknown && word.Suffix != "" && word.Prefix == "":
		e.Unnamed = e.Unnamed || tool.MayExec
	case tool.MayExec:
		e.Runs = word.Text
	case tool.TouchesFiles():
		e.Unsure = true
		e.Unnamed = e.Unnamed || word.Splits
	}
}

// addUses adds what the item's role says, and reports whether it names a file.
func (e *Effects) addUses(item toolspec.Item, word shparse.Word, flags toolspec.Role) bool {
	role := item.Role
	if item.Kind == toolspec.Operand {
		role |= flags & toolspec.Recurses
		if flags&toolspec.InPlace != 0 && role&toolspec.Reads != 0 {
			role |= toolspec.Writes
		}
	}
	before := len(e.Uses)
	for access, bits := range [...]toolspec.Role{
		Mention: toolspec.Mentions,
		List:    toolspec.Lists,
		Read:    toolspec.Reads,
		Tracked: toolspec.Tracked,
		Write:   toolspec.Writes | toolspec.Dest,
		Restore: toolspec.Restores,
		Load:    toolspec.Loads,
	} {
		if role&bits != 0 && word.Text != "-" && (word.Text != "" || word.Unknown) {
			e.Uses = append(e.Uses, Use{
				Access: Access(access), Word: word,
				Recursive: role&toolspec.Recurses != 0, Into: role&toolspec.Dest != 0,
			})
		}
	}
	return len(e.Uses) > before
}

// addDefaultFolder adds the working directory for a recursive tool with no path.
func (e *Effects) addDefaultFolder(role toolspec.Role) {
	if role&toolspec.Recurses != 0 && role&toolspec.Writes == 0 {
		e.addUses(toolspec.Item{Role: role}, shparse.Word{Text: "."}, 0)
	}
}

// addBackups refuses to follow a backup suffix that names another folder.
func (e *Effects) addBackups(scan *toolspec.Scan) {
	for _, item := range scan.Items {
		if item.Kind == toolspec.Value && item.Role&toolspec.InPlace != 0 && strings.ContainsAny(item.Text, "/*$`") {
			e.Runs = item.Text
		}
	}
}

// addArrivals adds the files that appear in a destination folder.
func (e *Effects) addArrivals(sources []shparse.Word) {
	for _, use := range e.Uses {
		if !use.Into {
			continue
		}
		for _, source := range sources {
			if !source.Unknown && !use.Word.Unknown {
				name := "/" + path.Base(source.Text)
				arrival := use.Word
				arrival.Text, arrival.Rest = arrival.Text+name, arrival.Rest+name
				e.Uses = append(e.Uses, Use{Access: Write, Word: arrival, Recursive: use.Recursive})
			}
		}
		return
	}
}

// Locate returns the paths that one of the uses of cmd may name. It is false
// if one of them can't be told.
func (e *Effects) Locate(use *Use, cmd *shparse.Command, at Place) (paths []Path, known bool) {
	if use.Redirect {
		return at.Locate(cmd, nil, &use.Word)
	}
	return at.Locate(cmd, e.Chdir, &use.Word)
}
