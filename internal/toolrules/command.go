package toolrules

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/places"
	"github.com/runok/runok/schema"
	"github.com/runok/runok/shparse"
)

// Command matches the denies and asks against a command's words and redirects.
// confined says that its sandbox holds the denies too, so that what it only may
// touch need not stop it.
func (s *Set) Command(cmd *shparse.Command, at effects.Place, confined bool) (found Match) {
	does := effects.Of(cmd, effects.Scan(cmd.Words))
	for i := range does.Uses {
		use := &does.Uses[i]
		paths, _ := does.Locate(use, cmd, at)
		for _, name := range expand(paths) {
			sure, possible := s.use(cmd, use, name)
			if sure.Action() > schema.Allow {
				found = found.Or(sure)
			}
			if heldBySandbox := confined && possible.Action() == schema.Deny; possible.Action() > schema.Allow && !heldBySandbox {
				found = found.Or(possible.inDoubt("it may reach, through " + use.Word.Text + ", "))
			}
		}
	}
	for _, name := range committedFiles(cmd, at) {
		if match := s.File(name, schema.ReadTool); match.Action() > schema.Allow {
			found = found.Or(match)
		}
	}
	return found
}

// committedFiles returns the files that a git command names as REVISION:PATH.
// It reads them from the repository, where no sandbox hides them.
func committedFiles(cmd *shparse.Command, at effects.Place) (names []string) {
	if len(cmd.Words) == 0 || path.Base(cmd.Words[0].Text) != "git" {
		return nil
	}
	for _, word := range cmd.Words[1:] {
		if colon := strings.LastIndexByte(word.Text, ':'); colon >= 0 && !strings.HasPrefix(word.Text, "-") {
			name := word.Text[colon+1:]
			if strings.HasPrefix(name, "./") || strings.HasPrefix(name, "../") {
				relative, _ := at.Locate(cmd, nil, &shparse.Word{Text: name})
				names = append(names, expand(relative)...)
			} else if name != "" {
				names = append(names, path.Join(cmp.Or(places.Top(at.Dir), at.Dir), name))
			}
		}
	}
	return names
}

// use returns the rule against what a command surely does to a file, and the
// one against what it may do.
func (s *Set) use(cmd *shparse.Command, use *effects.Use, name string) (sure, possible Match) {
	switch use.Access {
	case effects.Write:
		sure = s.File(name, schema.WriteTool)
		if takesAll := !use.Redirect && !use.Into && removes(cmd); takesAll {
			return sure.Or(s.Below(name, schema.WriteTool)), Match{}
		}
		if use.Recursive && !use.Into {
			possible = s.Below(name, schema.WriteTool)
		}
	case effects.Restore:
		sure = s.File(name, schema.WriteTool)
	case effects.List:
		if info, err := os.Stat(name); err == nil && info.IsDir() {
			sure = s.File(name, schema.ReadTool)
		}
	case effects.Mention:
		// Most programs only read what they are given, so only a deny is worth a prompt.
		if write := s.File(name, schema.WriteTool); write.Action() == schema.Deny {
			possible = write
		}
		sure = s.File(name, schema.ReadTool)
	case effects.Read, effects.Tracked:
		if sure = s.File(name, schema.ReadTool); use.Recursive && use.Access == effects.Read {
			possible = s.Below(name, schema.ReadTool)
		}
	}
	return sure, possible
}

// removes reports whether a folder that the command writes loses all that it holds.
func removes(cmd *shparse.Command) bool {
	return slices.Contains([]string{"rm", "mv", "git"}, path.Base(cmd.Words[0].Text))
}

func (m Match) inDoubt(start string) Match {
	if m.Doubt == "" {
		m.Doubt = start + "what the " + m.Rule.Action.String() + " rule '" + m.Rule.Pattern.Value + "' covers"
	}
	return m
}

// expand returns the files that the paths name now, and each glob as it stands.
func expand(paths []effects.Path) (names []string) {
	for _, p := range paths {
		if names = append(names, p.Name); p.Climbs != "" && !p.Glob {
			names = append(names, p.Climbs)
		}
		if p.Glob {
			matches, _ := filepath.Glob(p.Name)
			names = append(names, slices.DeleteFunc(matches, func(match string) bool {
				return path.Base(match)[0] == '.' && path.Base(p.Name)[0] != '.'
			})...)
		}
	}
	return names
}
