package schema

import _ "embed"

//go:embed runok.schema.json
var jsonSchema string

// JSONSchema returns a JSON Schema that accepts the files that [Decode] accepts.
func JSONSchema() string { return jsonSchema }
