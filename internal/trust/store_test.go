package trust

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newStore(t *testing.T) Store { return Store{filepath.Join(t.TempDir(), "trust")} }

func TestApproveListRevokeClear(t *testing.T) {
	store := newStore(t)
	last := Snapshot{"runok": {{Name: "builtin:git"}, {"/a/runok.yml", "rules:\r\n# é <\n"}}}
	must(t, store.Approve("/b", []string{"other"}, Snapshot{}))
	must(t, store.Approve("/a", []string{"one", "two"}, Snapshot{"runok.local": nil}))
	must(t, store.Approve("/a", []string{"one"}, last))

	records, err := store.List()
	must(t, err)
	if len(records) != 2 || records[0].Project != "/a" || !slices.Equal(records[0].Digests, []string{"two", "one"}) || !slices.Equal(records[0].Files, []string{"runok"}) {
		t.Errorf("got %+v", records)
	}
	if got, err := store.Snapshot("/a"); err != nil || !reflect.DeepEqual(got, last) {
		t.Errorf("got %+v, %v", got, err)
	}
	for path, want := range map[string]os.FileMode{store.Dir: 0o700, store.path("/a"): 0o600} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
			t.Errorf("%s: %v, %v", path, info.Mode(), err)
		}
	}
	for _, want := range []bool{true, false} {
		if found, err := store.Revoke("/a"); found != want || err != nil {
			t.Errorf("Revoke = %v, %v", found, err)
		}
	}
	if count, err := store.Clear(); count != 1 || err != nil {
		t.Errorf("Clear = %d, %v", count, err)
	}
	if record, err := store.Record("/b"); record != nil || err != nil {
		t.Errorf("got %v, %v", record, err)
	}
}

func TestApprovalsAtOnceLoseNone(t *testing.T) {
	store := newStore(t)
	var group sync.WaitGroup
	for i := range 20 {
		group.Go(func() {
			if err := store.Approve("/a", []string{fmt.Sprint(i)}, Snapshot{}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if record, err := store.Record("/a"); err != nil || len(record.Digests) != 20 {
		t.Errorf("got %v, %v", record, err)
	}
}

func TestTheOldestDigestsGo(t *testing.T) {
	store := newStore(t)
	must(t, store.Approve("/a", append([]string{"oldest"}, make([]string, maxDigests-1)...), Snapshot{}))
	must(t, store.Approve("/a", []string{"newest"}, Snapshot{}))
	if record, _ := store.Record("/a"); slices.Contains(record.Digests, "oldest") || record.Digests[maxDigests-1] != "newest" {
		t.Errorf("got %q", record.Digests)
	}
}

func TestUnreadableRecords(t *testing.T) {
	for content, want := range map[string]string{
		"":                           "damaged",
		`{"version":1,"dig`:          "damaged",
		`{"digests":["a"]}`:          "damaged",
		`{"version":2,"digests":{}}`: "newer runok",
	} {
		store := newStore(t)
		must(t, store.Approve("/a", []string{"a"}, Snapshot{}))
		must(t, os.WriteFile(store.path("/a"), []byte(content), 0o600))
		if record, err := store.Record("/a"); record != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, %v", content, record, err)
		}
		must(t, store.Approve("/a", []string{"b"}, Snapshot{}))
		if record, err := store.Record("/a"); err != nil || !slices.Equal(record.Digests, []string{"b"}) {
			t.Errorf("%q was not mended: %v, %v", content, record, err)
		}
	}
}

// The fixture is never rewritten: every later release must read it.
func TestVersion1Opens(t *testing.T) {
	store := Store{"testdata/v1"}
	record, err := store.Record("/src/app")
	must(t, err)
	snapshot, err := store.Snapshot("/src/app")
	must(t, err)
	if record == nil || len(record.Digests) != 1 || record.Time.Year() != 2026 || snapshot["runok"][1].Text != "extends: [builtin:recommended]\n" {
		t.Errorf("got %+v, %+v", record, snapshot)
	}
}
