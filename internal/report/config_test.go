package report

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/runok/runok/schema"
)

// eachLeaf sets one value below v at a time, and calls visit before and after.
func eachLeaf(v reflect.Value, path string, visit func(path string, set bool)) {
	switch v.Kind() {
	case reflect.Struct:
		// These decide nothing, or are shown by what they lead to.
		idle := []string{"Pos", "Tests", "Size", "RequiredVersion", "Inherited", "Message", "FixSuggestion"}
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; !slices.Contains(idle, name) && path+name != "Extends" {
				eachLeaf(v.Field(i), path+name+".", visit)
			}
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		eachLeaf(v.Index(0), path, visit)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		eachLeaf(v.Elem(), path, visit)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		entry := reflect.New(v.Type().Elem()).Elem()
		eachLeaf(entry, path, func(path string, set bool) {
			v.SetMapIndex(reflect.ValueOf("name"), entry)
			visit(path, set)
		})
	default:
		visit(path, false)
		switch v.Kind() {
		case reflect.String:
			v.SetString("text")
		case reflect.Bool:
			v.SetBool(true)
		default:
			v.Set(reflect.ValueOf(1).Convert(v.Type()))
		}
		visit(path, true)
	}
	v.SetZero()
}

// What a person approves with `runok trust` must all have been shown.
func TestEveryKeyOfAConfigIsShown(t *testing.T) {
	var config schema.Config
	var before string
	eachLeaf(reflect.ValueOf(&config).Elem(), "", func(path string, set bool) {
		var text strings.Builder
		viewConfig(&config).writeText(&text, strings.NewReplacer())
		if set && text.String() == before {
			t.Errorf("%s is not shown", path)
		}
		before = text.String()
	})
}
