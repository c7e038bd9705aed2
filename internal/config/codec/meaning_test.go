package codec

import (
	"reflect"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

// eachField calls visit with every plain field at or below v.
func eachField(v reflect.Value, name string, visit func(field reflect.Value, name string)) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			eachField(v.Field(i), name+"."+v.Type().Field(i).Name, visit)
		}
	case reflect.Slice:
		eachField(v.Index(0), name+"[0]", visit)
	case reflect.Pointer:
		eachField(v.Elem(), name, visit)
	default:
		visit(v, name)
	}
}

func TestEveryFieldOfAPresetChangesTheDigestButItsPlace(t *testing.T) {
	var written struct {
		Preset      schema.Preset
		Enforcement schema.Enforcement
	}
	fill(reflect.ValueOf(&written).Elem(), new(0))
	meaning := func() string {
		return string(Meaning(written.Preset, written.Enforcement, func(string) []schema.Text { return nil }))
	}
	before, fields := meaning(), 0
	eachField(reflect.ValueOf(&written).Elem(), "", func(field reflect.Value, name string) {
		kept := reflect.ValueOf(field.Interface())
		field.SetZero()
		if isPlace := strings.Contains(name, ".Pos."); (meaning() == before) != isPlace {
			t.Errorf("%s: changes the digest is %v", name, isPlace)
		}
		field.Set(kept)
		fields++
	})
	if fields < 30 {
		t.Errorf("only %d fields were tried", fields)
	}
}

func TestAListThatAPresetNamesIsPartOfItsMeaning(t *testing.T) {
	preset := schema.Preset{Read: schema.Access{Deny: []schema.Text{{Value: "<path:keys>"}}}}
	with := func(value string) string {
		return string(Meaning(preset, schema.Enforcement{}, func(entry string) []schema.Text {
			if entry == "<path:keys>" {
				return []schema.Text{{Value: value}}
			}
			return nil
		}))
	}
	if with("a") == with("b") {
		t.Error("the list's entries do not count")
	}
}
