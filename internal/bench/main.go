// Bench measures whole runok processes beside their peers, and prints a
// Markdown table of ratios and targets. Run it in a clone, on a quiet machine:
//
//	go run ./internal/bench [-rows hook,exec] [-runs N] [-peers DIR]
//
// The jobs of a group take turns, with no shell in between, and each figure is
// the median of its runs. It exits 1 if a job fails, but not for a missed target.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
)

// group is a set of jobs that take turns, and the rows that come of them.
type group struct {
	name    string
	runs    int
	measure func(b *bench, runs int) ([]row, error)
}

var groups = []group{
	{"hook", 200, (*bench).hook},
	{"exec", 100, (*bench).exec},
	{"start", 200, (*bench).startUp},
	{"large", 100, (*bench).execInLargeProject},
	{"stream", 5, (*bench).stream},
	{"scale", 7, (*bench).scale},
	{"memory", 11, (*bench).memory},
	{"build", 9, (*bench).goBuild},
	{"status", 15, (*bench).gitStatus},
	{"unpack", 15, (*bench).unpack},
	{"undo", 41, (*bench).undo},
	{"idle", 100, (*bench).undoIdle},
	{"connect", 15, (*bench).connect},
	{"signals", 5, (*bench).interrupted},
	{"npm", 7, (*bench).npmCI},
}

type options struct {
	rows, runok, peers, data, scratch string
	runs                              int
}

func main() {
	if os.Args[0] == peakName {
		os.Exit(reportPeak(os.Args[1], os.Args[2:]))
	}
	if len(os.Args) == 2 && os.Args[1] == dialName {
		if err := dialItself(); err != nil {
			fmt.Fprintln(os.Stderr, "bench:", err)
		}
		return
	}
	var names []string
	for _, g := range groups {
		names = append(names, g.name)
	}
	var opts options
	flag.StringVar(&opts.rows, "rows", strings.Join(names, ","), "the `groups` of rows to measure")
	flag.IntVar(&opts.runs, "runs", 0, "run each job `n` times (default 5 to 200, by group)")
	flag.StringVar(&opts.runok, "runok", "", "measure this `binary` (default: build one as a release does)")
	flag.StringVar(&opts.peers, "peers", "", "a `folder` to search before PATH for cc-safety-net, srt and bwrap")
	flag.StringVar(&opts.data, "data", "../shared/cases", "an optional `folder` with presets/base.yml, of fohte/runok-presets, and commands.jsonl")
	flag.StringVar(&opts.scratch, "scratch", "/var/tmp", "the `folder` to work in, whose file system affects the ratios")
	flag.Parse()
	for name := range strings.SplitSeq(opts.rows, ",") {
		if !slices.Contains(names, name) || opts.runs < 0 || flag.NArg() > 0 {
			flag.Usage()
			os.Exit(2)
		}
	}
	if err := run(opts); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(opts options) (err error) {
	b, err := newBench(opts)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.top)) }()
	if err := b.prepare(); err != nil {
		return err
	}
	fmt.Printf("%s/%s, %d cores, %s. Medians of interleaved runs.\n\n%s", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), tableHead)
	for _, g := range groups {
		if !slices.Contains(strings.Split(opts.rows, ","), g.name) {
			continue
		}
		if opts.runs > 0 {
			g.runs = opts.runs
		}
		rows, failure := g.measure(b, g.runs)
		if failure != nil {
			rows = []row{{work: g.name, problem: failure}}
		}
		for _, r := range rows {
			fmt.Println(r)
			if r.failed() {
				err = errors.Join(err, fmt.Errorf("%s: %w", r.work, r.problem))
			}
		}
	}
	return err
}
