package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/runok/runok/internal/sandboxtest"
)

// job is one process to start again and again, and what was measured of it.
type job struct {
	args []string
	dir  string
	env  []string
	// stdin names a file.
	stdin       string
	restriction sandboxtest.Restriction
	// reset runs before each run, off the clock.
	reset func() error
	// check sees each run's stdout, so that a quick refusal never counts as speed.
	check func(stdout string) error
	// weigh also takes the peak memory, in runs of its own.
	weigh bool

	seconds, mebibytes []float64
	problem            error
}

func prints(want string) func(string) error {
	return func(stdout string) error {
		if !strings.Contains(stdout, want) {
			return fmt.Errorf("printed %.300q, not %q", stdout, want)
		}
		return nil
	}
}

// interleave runs the jobs in turns, after one round to warm the caches. The
// order changes each round, so no job always follows the same other.
func (b *bench) interleave(runs int, jobs ...*job) {
	order, shuffler := slices.Clone(jobs), rand.New(rand.NewPCG(1, 1))
	for round := 0; round <= runs; round++ {
		shuffler.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		for _, j := range order {
			if j.problem == nil {
				j.problem = b.sample(j, round > 0)
			}
		}
	}
}

func (b *bench) sample(j *job, counts bool) error {
	cmd := exec.Command(j.args[0], j.args[1:]...)
	sandboxtest.Restrict(cmd, j.restriction)
	elapsed, stdout, err := b.runOnce(j, cmd)
	if err == nil && j.check != nil {
		err = j.check(stdout)
	}
	if err != nil || !counts {
		return err
	}
	j.seconds = append(j.seconds, elapsed.Seconds())
	if !j.weigh {
		return nil
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	if _, stdout, err = b.runOnce(j, &exec.Cmd{Path: self, Args: append([]string{peakName}, j.args...)}); err != nil {
		return err
	}
	bytes, err := strconv.ParseFloat(stdout, 64)
	j.mebibytes = append(j.mebibytes, bytes/(1<<20))
	return err
}

// runOnce gives the process files and not pipes, so that nothing of ours runs
// while the clock does.
func (b *bench) runOnce(j *job, cmd *exec.Cmd) (elapsed time.Duration, output string, err error) {
	if j.reset != nil {
		if err := j.reset(); err != nil {
			return 0, "", err
		}
	}
	stdout, err := os.Create(b.path("stdout"))
	if err != nil {
		return 0, "", err
	}
	defer stdout.Close()
	stderr, err := os.Create(b.path("stderr"))
	if err != nil {
		return 0, "", err
	}
	defer stderr.Close()
	if j.stdin != "" {
		stdin, err := os.Open(j.stdin)
		if err != nil {
			return 0, "", err
		}
		defer stdin.Close()
		cmd.Stdin = stdin
	}
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = j.dir, slices.Concat(b.env, j.env), stdout, stderr
	start := time.Now()
	err = cmd.Run()
	elapsed = time.Since(start)
	if err != nil {
		said, _ := os.ReadFile(stderr.Name())
		return 0, "", fmt.Errorf("%s: %w: %.1000s", filepath.Base(j.args[0]), err, said)
	}
	printed, err := os.ReadFile(stdout.Name())
	return elapsed, string(printed), err
}

// peakName is the argv[0] under which this program calls [reportPeak]. Linux
// counts a parent's memory in its child's peak, so the parent must be fresh.
const peakName = "bench-peak"

// reportPeak runs a program and prints its peak resident size in bytes.
func reportPeak(program string, args []string) int {
	cmd := exec.Command(program, args...)
	cmd.Stdin, cmd.Stderr = os.Stdin, os.Stderr
	if err := cmd.Run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		peak <<= 10
	}
	fmt.Print(peak)
	return 0
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
