package audit

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/runok/runok/internal/mask"
)

const typedSecret = "q8Zr3Lw9Xn2Vb7Kd"

// fillSome gives about two fields in three a value.
func fillSome(v reflect.Value, random *rand.Rand) {
	if v.Type() == reflect.TypeFor[jsontext.Value]() {
		v.SetBytes([]byte(`{"a":1}`))
		return
	}
	if v.Kind() != reflect.Struct && random.IntN(3) == 0 {
		return
	}
	switch v.Kind() {
	case reflect.String:
		texts := []string{"plain", `"\`, "\x00\n\x1b\u202e<", "\xff", "é{", "key " + typedSecret}
		v.SetString(texts[random.IntN(len(texts))])
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64:
		v.SetInt(random.Int64N(300) - 1)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fillSome(v.Elem(), random)
	case reflect.Slice:
		length := random.IntN(3)
		v.Set(reflect.MakeSlice(v.Type(), length, length))
		for i := range length {
			fillSome(v.Index(i), random)
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			fillSome(field, random)
		}
	default:
		panic("fillSome does not know " + v.Type().String())
	}
}

func TestQuickRecordsAreWhatTheirTagsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	e := &encoder{secrets: mask.InLine("API_TOKEN="+typedSecret+" make", mask.Shapes)}
	for range 300 {
		for _, record := range []quick{&decisionJSON{}, &evaluationJSON{}, &ranJSON{}} {
			fillSome(reflect.ValueOf(record).Elem(), random)
			want, err := e.encode(record)
			if got := e.encodeQuickly(record); err != nil || string(got) != string(want) {
				t.Fatalf("got  %s\nwant %s (%v)", got, want, err)
			}
		}
	}
}
