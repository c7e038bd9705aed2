package toolspec

import (
	"strings"
	"testing"
)

func TestEveryRowParsesAndHasItsOwnNames(t *testing.T) {
	seen := map[string]bool{}
	for _, rows := range tables {
		for i := range rows {
			for name := range strings.SplitSeq(rows[i].names, "|") {
				if seen[name] {
					t.Errorf("%s has two rows", name)
				}
				seen[name] = true
			}
			tool := rows[i].parse()
			for n, option := range tool.options {
				for _, spelling := range option.spellings {
					if tool.option(spelling) != &tool.options[n] {
						t.Errorf("%s lists %s twice", tool.Name, spelling)
					}
				}
			}
		}
	}
}

func TestArgumentsComeOutInTheirPlainestSpelling(t *testing.T) {
	for line, want := range map[string]string{
		"rm -Rfv x":                    "-r -f -v x",
		"rm x --recur --force":         "x --recur -r -f",
		"rm -- -rf":                    "-- -rf",
		"git -C d push -uf o +main":    "-C =d push -u -f o +main -f",
		"git branch -D x":              "branch -d -f x",
		"git commit -m-f --message=-n": "commit -m =-f -m =-n",
		"head -n5 -20 f":               "-n =5 -20 f",
		"npm isntall -g":               "install -g",
		"go test --run=X -count 1":     "test -run =X -count =1",
		"python3 -m x -c":              "-m =x -c",
		"awk prog -f":                  "prog -f",
		"unlisted -ab --c=d e":         "-a -b --c =d e",
	} {
		words := strings.Fields(line)
		var args []Arg
		for _, word := range words[1:] {
			args = append(args, Arg{Text: word, Fixed: len(word)})
		}
		var got []string
		for _, item := range NewScan(words[0], args).Items {
			if item.Kind == Value {
				item.Text = "=" + item.Text
			}
			got = append(got, item.Text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", line, got, want)
		}
	}
}
