package flat

import (
	"reflect"
	"testing"
	"time"
)

type sample struct {
	Text    string
	Lists   [][]string
	Mark    [3]byte
	Wait    time.Duration
	Rights  uint64
	On, Off bool
	Inner   []struct{ Port int }
}

func TestAValueArrivesWholeOrNotAtAll(t *testing.T) {
	sent := sample{"a\x00\xff", [][]string{{"", "b"}, nil}, [3]byte{1, 200}, -300, 1 << 63, true, false, []struct{ Port int }{{-1}}}
	data := Append(nil, &sent)
	var got sample
	if !Decode(data, &got) || !reflect.DeepEqual(got, sent) {
		t.Errorf("got  %+v\nsent %+v", got, sent)
	}
	for size := range data {
		if Decode(data[:size], &sample{}) {
			t.Errorf("the first %d of %d bytes passed for the value", size, len(data))
		}
		// No damage may panic, or allocate more than the data could fill.
		Decode(append(append(data[:size:size], "\xff\xff\xff\xff\x7f"...), data[size:]...), &sample{})
	}
	if Decode(append(data, 0), &sample{}) {
		t.Error("a trailing byte passed")
	}
}
