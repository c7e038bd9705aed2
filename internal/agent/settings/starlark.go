package settings

// ParseCalls reads a Starlark file that only calls functions and names values.
// Each call is an object whose Key is the function, and whose items are the
// arguments, with no Key if they are given by position. Anything that would
// need running, such as a loop, is an error.
func ParseCalls(text string) ([]*Value, error) {
	s := tomlScanner{scanner: scanner{text: text}, starlark: true}
	s.take("\ufeff")
	names := &Value{Kind: Object}
	var calls []*Value
	for s.skip(); s.more(); s.skip() {
		name := s.word("(=")
		s.skipBlanks()
		switch {
		case s.take("="):
			names.Items = append(names.Items, s.resolve(s.value(), name, names))
		case s.take("("):
			call := &Value{Kind: Object, Key: name}
			s.list(")", func() { call.Items = append(call.Items, s.argument(names)) })
			calls = append(calls, call)
		default:
			s.fail("only calls and assignments can be read")
		}
		s.endLine()
	}
	if s.err != nil {
		return nil, s.err
	}
	return calls, nil
}

func (s *tomlScanner) argument(names *Value) *Value {
	v := s.value()
	if s.skip(); v.Kind == Literal && s.take("=") {
		return s.resolve(s.value(), v.Text, names)
	}
	return s.resolve(v, "", names)
}

// resolve returns v under key, with each name replaced by its value.
func (s *tomlScanner) resolve(v *Value, key string, names *Value) *Value {
	if v.Kind == Literal && v.Text != "True" && v.Text != "False" && v.Text != "None" {
		named := names.Get(v.Text)
		if named == nil {
			s.fail("the value of " + v.Text + " is not known")
			return v
		}
		return &Value{Kind: named.Kind, Key: key, Text: named.Text, Items: named.Items}
	}
	for i, item := range v.Items {
		v.Items[i] = s.resolve(item, item.Key, names)
	}
	v.Key = key
	return v
}
