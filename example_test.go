package runok_test

import (
	"fmt"
	"log"

	"github.com/runok/runok"
)

func Example() {
	policy, err := runok.Load(runok.Options{ConfigFile: "builtin:recommended"})
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range []string{"git status", "go test ./... | tail", "npm install", "rm -rf ~"} {
		d := policy.Judge(line)
		fmt.Printf("%s: %s %v %q\n", line, d.Action, d.Presets, d.Reason)
	}
	// Output:
	// git status: allow [] ""
	// go test ./... | tail: allow [build] ""
	// npm install: ask [] "This installs or removes packages"
	// rm -rf ~: deny [] "This would wreck the machine or the home folder"
}
