package keeper

// codec writes values to data, or reads them from it. A message lists its
// fields once, for both directions.
type codec struct {
	data    []byte
	reading bool
	short   bool
}

// Message is something that a keeper and its parent send each other.
type Message interface {
	code(*codec)
}

func encode(m Message) []byte {
	var c codec
	m.code(&c)
	return c.data
}

// decode says whether data was exactly one such message.
func decode(data []byte, m Message) bool {
	c := codec{data: data, reading: true}
	m.code(&c)
	return !c.short && len(c.data) == 0
}

func number[T ~int | ~int64 | ~uint64 | ~uint8](c *codec, values ...*T) {
	for _, value := range values {
		if !c.reading {
			n := uint64(*value)
			for ; n >= 0x80; n >>= 7 {
				c.data = append(c.data, byte(n)|0x80)
			}
			c.data = append(c.data, byte(n))
			continue
		}
		var n uint64
		for shift, more := 0, true; more; shift += 7 {
			if len(c.data) == 0 {
				c.short = true
				return
			}
			n |= uint64(c.data[0]&0x7f) << shift
			more, c.data = c.data[0] >= 0x80, c.data[1:]
		}
		*value = T(n)
	}
}

// length codes the size of something that takes at least a byte an element.
func (c *codec) length(n int) int {
	number(c, &n)
	if c.reading && (n < 0 || n > len(c.data)) {
		c.short = true
		return 0
	}
	return n
}

func (c *codec) bools(values ...*bool) {
	for _, value := range values {
		n := 0
		if *value {
			n = 1
		}
		number(c, &n)
		*value = n != 0
	}
}

func (c *codec) strings(values ...*string) {
	for _, value := range values {
		n := c.length(len(*value))
		if c.reading {
			*value, c.data = string(c.data[:n]), c.data[n:]
		} else {
			c.data = append(c.data, *value...)
		}
	}
}

func (c *codec) lists(values ...*[]string) {
	for _, list := range values {
		each(c, list, func(s *string) { c.strings(s) })
	}
}

func each[T any](c *codec, list *[]T, code func(*T)) {
	if n := c.length(len(*list)); c.reading && n > 0 {
		*list = make([]T, n)
	}
	for i := range *list {
		code(&(*list)[i])
	}
}
