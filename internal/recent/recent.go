// Package recent spares a stream of lines the look-ups that an earlier line has
// just made.
package recent

import (
	"sync"
	"time"
)

// life is how long the file system is taken to stand still.
const life = time.Second

// Cache holds results by key, and drops them all each second. The zero value is
// ready, and safe for concurrent use.
type Cache[Value any] struct {
	lock    sync.Mutex
	since   time.Time
	entries map[string]func() Value
}

// Get returns the result for key, and computes it if there is none.
func (c *Cache[Value]) Get(key string, compute func() Value) Value {
	c.lock.Lock()
	if time.Since(c.since) > life {
		c.since, c.entries = time.Now(), map[string]func() Value{}
	}
	entry := c.entries[key]
	if entry == nil {
		entry = sync.OnceValue(compute)
		c.entries[key] = entry
	}
	c.lock.Unlock()
	return entry()
}
