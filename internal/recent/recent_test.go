package recent

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestAResultIsKeptBrieflyAndByKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var cache Cache[int]
		calls := 0
		count := func() int { calls++; return calls }
		got := [4]int{cache.Get("a", count), cache.Get("a", count), cache.Get("b", count)}
		time.Sleep(2 * life)
		if got[3] = cache.Get("a", count); got != [4]int{1, 1, 2, 3} {
			t.Errorf("got %v", got)
		}
	})
}
