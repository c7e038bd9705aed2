package runok_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const module = "github.com/runok/runok"

// layout is the table of docs/architecture.md.
type layout struct{ imports, never map[string][]string }

func readLayout(t *testing.T) layout {
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	name := regexp.MustCompile("`([a-z0-9/]+)`")
	names := func(cell string) (found []string) {
		for _, match := range name.FindAllStringSubmatch(cell, -1) {
			found = append(found, match[1])
		}
		return found
	}
	l := layout{map[string][]string{}, map[string][]string{}}
	_, section, _ := strings.Cut(string(page), "\n## Packages\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for row := range strings.Lines(section) {
		if cells := strings.Split(row, "|"); len(cells) == 5 {
			allowed, never, _ := strings.Cut(cells[3], "never")
			for _, pkg := range names(cells[1]) {
				l.imports[pkg], l.never[pkg] = names(allowed), names(never)
			}
		}
	}
	return l
}

// reaches reports whether the table leads from one package to another.
func (l layout) reaches(from, to string, seen map[string]bool) bool {
	if seen[from] {
		return false
	}
	seen[from] = true
	return slices.ContainsFunc(l.imports[from], func(next string) bool { return next == to || l.reaches(next, to, seen) })
}

func shortName(dir string) string {
	if dir == "." || dir == "" {
		return "runok"
	}
	return strings.TrimPrefix(dir, "internal/")
}

func TestImportsFollowTheDocumentedLayout(t *testing.T) {
	l, packages := readLayout(t), map[string]bool{}
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "testdata") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := shortName(filepath.Dir(path))
		packages[pkg] = true
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			dir, ours := strings.CutPrefix(imported, module)
			other := shortName(strings.TrimPrefix(dir, "/"))
			if ours && (!l.reaches(pkg, other, map[string]bool{}) || slices.Contains(l.never[pkg], other)) {
				t.Errorf("%s imports %s, which docs/architecture.md does not allow", path, other)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for pkg := range packages {
		if _, listed := l.imports[pkg]; !listed {
			t.Errorf("docs/architecture.md has no row for %s", pkg)
		}
	}
	for pkg := range l.imports {
		if !packages[pkg] {
			t.Errorf("docs/architecture.md has a row for %s, which does not exist", pkg)
		}
		if l.reaches(pkg, pkg, map[string]bool{}) {
			t.Errorf("the table leads from %s back to itself", pkg)
		}
	}
}
