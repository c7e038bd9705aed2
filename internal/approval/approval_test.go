package approval

import (
	"os"
	"testing"
	"time"
)

func approve(t *testing.T, a Store, q Question) {
	t.Helper()
	must(t, a.Ask(q))
	if a.Use(q, "") {
		t.Fatal("a question counts as its own answer")
	}
	must(t, a.Answer(a.Waiting()[0], true))
}

func TestAnApprovalHoldsOnceForOneQuestion(t *testing.T) {
	a, q := Store(t.TempDir()), Question{Client: "c", Dir: "/p", Line: "ls", Digest: "d"}
	approve(t, a, q)
	for _, other := range []Question{
		{Client: "c", Dir: "/p", Line: "ls ", Digest: "d"}, {Client: "c", Dir: "/", Line: "ls", Digest: "d"}, {Client: "c", Dir: "/p", Line: "ls"},
	} {
		if a.Use(other, "") {
			t.Errorf("%+v was approved too", other)
		}
	}
	if !a.Use(q, "") || a.Use(q, "") {
		t.Error("the approval did not hold exactly once")
	}
	approve(t, a, q)
	if first, sameCall, nextCall := a.Use(q, "1"), a.Use(q, "1"), a.Use(q, "2"); !first || !sameCall || nextCall {
		t.Errorf("first hook %v, second hook %v, next call %v", first, sameCall, nextCall)
	}
}

func TestAnApprovalExpires(t *testing.T) {
	a, q := Store(t.TempDir()), Question{Line: "ls"}
	approve(t, a, q)
	must(t, os.Chtimes(a.path(q.key(), approved), time.Time{}, time.Now().Add(-approvalLife)))
	if a.Use(q, "") || len(a.prune()) != 0 {
		t.Error("an old approval is still there")
	}
}

func TestAQuestionThatWasEditedIsNotShown(t *testing.T) {
	a, q := Store(t.TempDir()), Question{Line: "risky"}
	must(t, a.Ask(q))
	must(t, os.WriteFile(a.path(q.key(), waiting), []byte(`{"line":"harmless"}`), 0o600))
	if shown := a.Waiting(); len(shown) != 0 {
		t.Errorf("shown: %+v", shown)
	}
}

func TestATicketPassesOneCall(t *testing.T) {
	a, w := Store(t.TempDir()), []string{"/p", "ls"}
	must(t, a.Issue(w))
	must(t, a.Issue(w))
	other := []string{"/", "ls"}
	if wrong, first, second, third := a.Redeem(other), a.Redeem(w), a.Redeem(w), a.Redeem(w); wrong || !first || !second || third {
		t.Errorf("another root %v; then %v, %v, %v", wrong, first, second, third)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
