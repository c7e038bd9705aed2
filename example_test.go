package runok_test

import (
	"fmt"
	"log"
	"os"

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
	// git status: allow [read] ""
	// go test ./... | tail: allow [build] ""
	// npm install: allow [install] ""
	// rm -rf ~: deny [] "This would wreck the machine or the home folder"
}

func ExamplePolicy_Run() {
	project, err := os.MkdirTemp("", "project")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(project)
	policy, err := runok.Load(runok.Options{Dir: project, ConfigFile: "builtin:recommended"})
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range []string{
		"echo 'touch built' > build.sh && bash build.sh && test -e built",
		"echo 'touch runok.yml' > build.sh && bash build.sh 2>/dev/null", // the sandbox refuses it
		"git push",
	} {
		fmt.Println(policy.Run(line, nil))
	}
	// Output:
	// 0 <nil>
	// 1 <nil>
	// 0 ask: This publishes commits; sandbox 'git': Writes the repository, with git's keys and the network
}
