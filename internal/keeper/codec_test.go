package keeper

import (
	"reflect"
	"testing"
)

// fill sets every field, so that one which a message forgets to code is noticed.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i))
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i))
		}
	case reflect.String:
		v.SetString("a\x00\xff")
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(-300).Convert(v.Type()))
	}
}

func TestEveryFieldOfAPlanArrives(t *testing.T) {
	var sent, got Plan
	fill(reflect.ValueOf(&sent).Elem())
	data := encode(&sent)
	if !decode(data, &got) || !reflect.DeepEqual(got, sent) {
		t.Errorf("got  %+v\nsent %+v", got, sent)
	}
	for size := range data {
		if decode(data[:size], &Plan{}) {
			t.Errorf("the first %d of %d bytes passed for a plan", size, len(data))
		}
	}
}
