package schema

import (
	"strings"
	"testing"
)

func TestValidate(t *testing.T) {
	preset := func(body string) string {
		return "definitions:\n  paths: {keys: [a], odd: ['a[']}\n  vars: {sites: {values: ['a b']}}\n  sandbox:\n    p: " + body
	}
	for input, want := range map[string]string{
		"rules: [{allow: a, sandbox: none}]":                                       "",
		"rules: [{allow: a, sandbox: biuld}]\ndefinitions: {sandbox: {build: {}}}": `f.yml:1:29: sandbox preset "biuld" is not defined in definitions.sandbox; did you mean "build"?`,
		"defaults: {sandbox: x}":                                                   `f.yml:1:21: sandbox preset "x" is not defined`,
		"rules: [{ask: a, guard: g}]":                                              `guard "g" is not defined`,
		"definitions: {guards: {g: {writes: w}}}":                                  `sandbox preset "w" is not defined`,
		"definitions: {guards: {g: {secrets: ['<path:s>']}}}":                      `path list "s" is not defined`,
		"definitions: {paths: {a: ['<path:b>']}}":                                  `definitions.paths.a holds the placeholder "<path:b>"`,
		"definitions: {vars: {a: {values: ['<var:b>']}}}":                          `definitions.vars.a holds the placeholder "<var:b>"`,

		preset("{fs: {read: {deny: ['<path:key>']}}}"):                    `f.yml:5:28: path list "key" is not defined in definitions.paths; did you mean "keys"?`,
		preset("{fs: {read: {deny: ['<path:keys>/x']}}}"):                 "as a whole entry",
		preset("{fs: {write: {deny: ['*.{a,b']}}}"):                       `invalid path "*.{a,b"`,
		preset("{fs: {write: {deny: ['<path:odd>']}}}"):                   `f.yml:2:28: invalid path "a["`,
		preset("{fs: {write: {allow: ['${A']}}}"):                         "write a variable as",
		preset("{fs: {write: {allow: ['${A:-x']}}}"):                      "write a variable as",
		preset("{fs: {write: {allow: ['${A:=x}']}}}"):                     "write a variable as",
		preset("{fs: {write: {deny: ['${A:-${B:-~/x}}/*.{a,b}']}}}"):      "",
		preset("{network: {hosts: {allow: ['https://example.com']}}}"):    "without a scheme",
		preset("{network: {hosts: {deny: ['example.com:0']}}}"):           `invalid host "example.com:0"`,
		preset("{network: {hosts: {deny: ['a.*.com']}}}"):                 "invalid host",
		preset("{network: {hosts: {allow: ['<var:sites>']}}}"):            `f.yml:3:27: invalid host "a b"`,
		preset("{network: {hosts: {allow: ['<var:other>']}}}"):            `var "other" is not defined`,
		preset("{network: {hosts: {allow: ['*', '[::1]:80', 'a.b:1']}}}"): "",
		preset("{env: {allow: ['A=1']}}"):                                 `invalid variable name "A=1"`,
	} {
		_, err := mustDecode(t, input).Validate()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", input, err, want)
		}
	}
}

func TestValidateWarnsOfHostsWithNoNetwork(t *testing.T) {
	warnings, err := mustDecode(t, "definitions: {sandbox: {p: {network: {allow: false, hosts: {allow: [a.test]}}}}}").Validate()
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0].Cause, "no effect") {
		t.Errorf("got %v, %v", warnings, err)
	}
}
