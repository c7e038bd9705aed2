package traits

import (
	"path"
	"strings"

	"github.com/runok/runok/shparse"
)

// OnlyAddsTools reports whether the line sets PATH, and each time to its old
// value and folders outside the project and the temp folders, such as ~/.cargo/bin.
func OnlyAddsTools(s *Subject) bool {
	values := pathValues(s.Line)
	return len(values) > 0 && all(values, func(value string) bool {
		return all(strings.Split(value, ":"), func(dir string) bool {
			for _, home := range [...]string{"~/", "$HOME/", "${HOME}/"} {
				if rest, found := strings.CutPrefix(dir, home); found {
					dir = s.Place.Home + "/" + rest
				}
			}
			isFixed := path.IsAbs(dir) && !strings.ContainsAny(dir, "$`")
			return dir == "$PATH" || dir == "${PATH}" || (isFixed && !s.Folders().InWorkspace(path.Clean(dir)))
		})
	})
}

func pathValues(commands []*shparse.Command) (values []string) {
	for _, cmd := range commands {
		for _, assign := range cmd.Assigns {
			if assign.Name == "PATH" {
				values = append(values, assign.Value.Text)
			}
		}
		for _, word := range cmd.Words {
			if value, found := strings.CutPrefix(word.Text, "PATH="); found {
				values = append(values, value)
			}
		}
		values = append(values, pathValues(cmd.Inner)...)
	}
	return values
}
