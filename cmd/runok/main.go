// Runok is a command gate for coding agents. It judges a shell line by the
// rules in runok.yml and runs it in an OS sandbox. See "runok --help".
//
//go:debug updatemaxprocs=0
package main

import (
	"os"

	"github.com/runok/runok/internal/cli"
	_ "github.com/runok/runok/internal/stack"
)

func main() {
	os.Exit(cli.Main())
}
