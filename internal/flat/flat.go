// Package flat passes plain data between two processes of one build. Unlike
// JSON it keeps text that is not UTF-8, and learns nothing about a type first.
package flat

import (
	"encoding/binary"
	"reflect"
)

// Append adds the value that pointer leads to. It may hold structs with exported
// fields, slices, arrays, strings, integers and booleans.
func Append(data []byte, pointer any) []byte {
	return appendValue(data, reflect.ValueOf(pointer).Elem())
}

func appendValue(data []byte, v reflect.Value) []byte {
	switch v.Kind() {
	case reflect.String:
		return append(binary.AppendUvarint(data, uint64(v.Len())), v.String()...)
	case reflect.Struct:
		for i := range v.NumField() {
			data = appendValue(data, v.Field(i))
		}
		return data
	case reflect.Slice:
		data = binary.AppendUvarint(data, uint64(v.Len()))
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			data = appendValue(data, v.Index(i))
		}
		return data
	case reflect.Bool:
		if v.Bool() {
			return append(data, 1)
		}
		return append(data, 0)
	}
	if v.CanInt() {
		return binary.AppendUvarint(data, uint64(v.Int()))
	}
	return binary.AppendUvarint(data, v.Uint())
}

// Decode fills what pointer leads to, and says whether data was exactly one such value.
func Decode(data []byte, pointer any) bool {
	r := reader{data: data, text: string(data)}
	r.value(reflect.ValueOf(pointer).Elem())
	return !r.short && len(r.data) == 0
}

type reader struct {
	data []byte
	// text is a copy of all the data, which every string shares.
	text  string
	short bool
}

func (r *reader) number() uint64 {
	n, size := binary.Uvarint(r.data)
	if size <= 0 {
		r.short = true
		return 0
	}
	r.data = r.data[size:]
	return n
}

// length reads the size of something that takes at least a byte an element.
func (r *reader) length() int {
	n := r.number()
	if n > uint64(len(r.data)) {
		r.short = true
		return 0
	}
	return int(n)
}

func (r *reader) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		n := r.length()
		v.SetString(r.text[len(r.text)-len(r.data):][:n])
		r.data = r.data[n:]
	case reflect.Struct:
		for i := range v.NumField() {
			r.value(v.Field(i))
		}
	case reflect.Slice:
		n := r.length()
		v.SetZero()
		v.Grow(n)
		v.SetLen(n)
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			r.value(v.Index(i))
		}
	case reflect.Bool:
		v.SetBool(r.number() != 0)
	default:
		if v.CanInt() {
			v.SetInt(int64(r.number()))
		} else {
			v.SetUint(r.number())
		}
	}
}
