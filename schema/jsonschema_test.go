package schema

import (
	"encoding/json"
	"maps"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"
)

func parseJSON(t *testing.T, text string) any {
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// properties calls visit for each key that a JSON Schema declares.
func properties(node any, visit func(name string, schema map[string]any)) {
	object, _ := node.(map[string]any)
	if declared, ok := object["properties"].(map[string]any); ok && object["additionalProperties"] == false {
		for name, schema := range declared {
			visit(name, schema.(map[string]any))
		}
	}
	for _, child := range object {
		properties(child, visit)
	}
	list, _ := node.([]any)
	for _, child := range list {
		properties(child, visit)
	}
}

func TestJSONSchemaDescribesEveryKey(t *testing.T) {
	properties(parseJSON(t, JSONSchema()), func(name string, schema map[string]any) {
		if schema["description"] == nil {
			t.Errorf("%s has no description", name)
		}
	})
}

// mutations calls try with each document that differs from node in one place:
// a value replaced, a key removed, or a key added.
func mutations(node any, values []any, keys []string, try func(any)) {
	for _, value := range values {
		try(value)
	}
	switch node := node.(type) {
	case []any:
		for i, item := range node {
			mutations(item, values, keys, func(changed any) {
				list := append([]any{}, node...)
				list[i] = changed
				try(list)
			})
		}
	case map[string]any:
		with := func(key string, value any) {
			object := maps.Clone(node)
			object[key] = value
			try(object)
		}
		for key, value := range node {
			object := maps.Clone(node)
			delete(object, key)
			try(object)
			mutations(value, values, keys, func(changed any) { with(key, changed) })
		}
		for _, key := range keys {
			for _, value := range []any{nil, "on", []any{}} {
				with(key, value)
			}
		}
	}
}

func TestJSONSchemaAndDecodeAgree(t *testing.T) {
	compiler, source := jsonschema.NewCompiler(), parseJSON(t, JSONSchema())
	if err := compiler.AddResource("runok.json", source); err != nil {
		t.Fatal(err)
	}
	schema := compiler.MustCompile("runok.json")
	keys := map[string]bool{"unknown": true, "x-anchors": true, NoSandbox: true}
	properties(source, func(name string, _ map[string]any) { keys[name] = true })
	var keyList []string
	for key := range keys {
		keyList = append(keyList, key)
	}
	values := parseJSON(t, `[null, true, 0, 7, -1, 1.5, 3000000000, "", "text", "7", "yes", "True", "allow", "deny", "path",
		"10m", "0s", "1.5h", "1.h", "1us", "-1s", "4GiB", "1.5 gb", "0MB", "1.5", "4XB",
		[], ["a"], [""], [null], [1], [[]], [{}], {}, {"a": "b"}]`).([]any)

	var sections map[string]any
	if err := yaml.Unmarshal([]byte(everyKey(t)), &sections); err != nil {
		t.Fatal(err)
	}
	accepted, refused := 0, 0
	try := func(document any) {
		text, _ := json.Marshal(document)
		_, _, decodeErr := Decode("f.yml", text)
		schemaErr := schema.Validate(parseJSON(t, string(text)))
		if (decodeErr == nil) != (schemaErr == nil) {
			t.Fatalf("%s\nDecode: %v\nschema: %v", text, decodeErr, schemaErr)
		}
		if decodeErr == nil {
			accepted++
		} else {
			refused++
		}
	}
	try(sections)
	for name, section := range sections {
		mutations(map[string]any{name: section}, values, keyList, try)
	}
	if accepted < 1000 || refused < 1000 {
		t.Errorf("too few cases: %d accepted, %d refused", accepted, refused)
	}
	t.Logf("%d accepted, %d refused", accepted, refused)
}
