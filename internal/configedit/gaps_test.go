package configedit

import "testing"

func TestAcceptGaps(t *testing.T) {
	const key = "enforcement: {accept_gaps: [signals, metadata]}"
	for file, want := range map[string]string{
		"rules: []":                          "rules: []\n" + key + "\n",
		"# mine\r\nrules: []\r\n":            "# mine\r\nrules: []\r\n" + key + "\r\n",
		"enforcement: {supervisor: false}\n": "",
		"{rules: []}\n":                      "",
	} {
		if got, err := AcceptGaps([]byte(file), []string{"signals", "metadata"}); string(got) != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", file, got, err)
		}
	}
}
