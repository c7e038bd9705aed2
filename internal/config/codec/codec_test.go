package codec

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/runok/runok/schema"
)

// fill gives each field a value of its own, so a field that the codec misses shows.
func fill(v reflect.Value, n *int) {
	*n++
	switch v.Kind() {
	case reflect.String:
		v.SetString(fmt.Sprint("text", *n))
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Uint8:
		v.SetUint(uint64(*n%255 + 1))
	case reflect.Int, reflect.Int64:
		v.SetInt(int64(*n) << 20)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), n)
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "Tests" {
				fill(v.Field(i), n)
			}
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), n)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		entry := reflect.New(v.Type().Elem()).Elem()
		v.SetMapIndex(reflect.ValueOf("b"), entry)
		fill(entry, n)
		v.SetMapIndex(reflect.ValueOf("a"), entry)
	default:
		panic("fill does not know " + v.Type().String())
	}
}

func full() (config *schema.Config, warnings []schema.Warning) {
	fill(reflect.ValueOf(&config).Elem(), new(0))
	fill(reflect.ValueOf(&warnings).Elem(), new(0))
	return config, warnings
}

func TestEveryFieldSurvives(t *testing.T) {
	config, warnings := full()
	got, gotWarnings, ok := Decode(string(Encode(config, warnings)))
	if !ok || !reflect.DeepEqual(got, config) || !reflect.DeepEqual(gotWarnings, warnings) {
		t.Errorf("got  %+v\nwant %+v", got, config)
	}
}

func TestDamageIsRefusedOrHarmless(t *testing.T) {
	encoded := string(Encode(full()))
	for i := range len(encoded) {
		if _, _, ok := Decode(encoded[:i]); ok {
			t.Fatalf("the first %d bytes were accepted", i)
		}
		// Only a checksum can catch every change, but none may panic.
		Decode(encoded[:i] + "\xff\xff\xff\xff\x7f" + encoded[i+1:])
	}
	if _, _, ok := Decode(encoded + "\x00"); ok {
		t.Error("a trailing byte was accepted")
	}
}
