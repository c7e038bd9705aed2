package keeper

import (
	"os/exec"
	"slices"
	"testing"
)

// These are the ways for kernels that lack a quicker one.
func TestFindingProcessesTheSlowWay(t *testing.T) {
	cmd := exec.Command("sleep", "100")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	})
	child := findThread(cmd.Process.Pid)
	if child.id() != cmd.Process.Pid || !child.confined() || self().confined() {
		t.Errorf("process %d was found as %d", cmd.Process.Pid, child)
	}
	if children := scanChildren()(self()); !slices.Equal(children, []process{child}) {
		t.Errorf("children: got %v, want %d", children, child)
	}
}
