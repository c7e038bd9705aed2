package approval

import (
	"os"
	"testing"
	"time"
)

func TestAway(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", "")
	home := t.TempDir()
	for _, span := range []string{"", "8", "-1h", "0s", "15d", "1.5d", "soon", "9999999h"} {
		if err := Leave(home, span); err == nil {
			t.Errorf("%q was taken", span)
		}
	}
	must(t, Leave(home, "2d"))
	if until, away := AwayUntil(home); !away || time.Until(until).Round(time.Hour) != 2*day {
		t.Errorf("away %v until %v", away, until)
	}
	for _, text := range []string{"2001-01-01T00:00:00Z", "damaged"} {
		must(t, os.WriteFile(awayFile(home), []byte(text), 0o600))
		if _, away := AwayUntil(home); away {
			t.Errorf("%q counts as away", text)
		}
	}
	must(t, Return(home))
	must(t, Return(home))
}

func TestAQueuedQuestionOutlastsTheNightAndIsListedOnce(t *testing.T) {
	a, q := Store(t.TempDir()), Question{Dir: "/caf\xe9", Line: "git push"}
	must(t, a.Ask(q))
	must(t, a.Queue(q))
	must(t, a.Ask(q))
	must(t, os.Chtimes(a.path(q.key(), queued), time.Time{}, time.Now().Add(-3*day)))
	if waiting := a.Waiting(); len(waiting) != 1 {
		t.Fatalf("waiting: %+v", waiting)
	}
	if must(t, a.Answer(a.Waiting()[0], true)); !a.Use(q, "") {
		t.Error("the morning's approval does not hold")
	}
}
