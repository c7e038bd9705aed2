package main

import (
	"fmt"
	"strconv"
)

const interruptedCalls = 1500

// interruptedScript makes each folder just as a child ends. Perl's handlers lack SA_RESTART.
const interruptedScript = `$SIG{CHLD} = sub { 1 while waitpid(-1, 1) > 0 };
my $failed = 0;
for (1 .. %d) { fork or exit; if (mkdir "d") { 1 until rmdir "d" } else { $failed++ } }
print $failed;
`

// interrupted counts the supervised calls that a signal fails with EINTR.
func (b *bench) interrupted(runs int) ([]row, error) {
	b.write("signals/mkdir.pl", fmt.Sprintf(interruptedScript, interruptedCalls))
	dir, err := b.project("signals", 0)
	if err != nil {
		return nil, err
	}
	var shares []float64
	j := b.rewritten(*optional(&job{args: []string{"perl", "mkdir.pl"}, dir: dir, check: func(stdout string) error {
		failed, err := strconv.Atoi(stdout)
		shares = append(shares, 100*float64(failed)/interruptedCalls)
		return err
	}}, "perl"), "build")
	b.interleave(runs, j)
	r := row{work: "`mkdir` in `build` that fails with `EINTR`, when each races a child's end", runs: runs, target: target{unit: "%"}, problem: j.problem}
	if j.problem == nil {
		r.result = median(shares)
	}
	return []row{r}, b.err
}
