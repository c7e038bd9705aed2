package sandbox

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestDocsMatchTheCode(t *testing.T) {
	read := func(pattern string) (text string) {
		files, _ := filepath.Glob(pattern)
		for _, file := range files {
			data, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			text += string(data)
		}
		return text
	}
	page, tests := read("../docs/sandbox.md"), read("*_test.go")

	named := regexp.MustCompile(`\bTest[A-Z]\w+`).FindAllString(page, -1)
	if len(named) == 0 {
		t.Error("the page names no test")
	}
	for _, name := range named {
		if !strings.Contains(tests, "func "+name+"(") {
			t.Errorf("the page names %s, which does not exist", name)
		}
	}
	words := slices.Concat(devices, readBaseline, envBaseline)
	for _, gap := range Gaps() {
		words = append(words, string(gap))
	}
	for _, word := range words {
		if !strings.Contains(page, "`"+word+"`") && !strings.Contains(page, "`"+strings.TrimPrefix(word, "/etc/")+"`") {
			t.Errorf("the page leaves out %s", word)
		}
	}
}
