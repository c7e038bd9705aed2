package mask

import (
	"path/filepath"
	"strings"
)

// Typed finds the secrets that were typed in one line, for a log. It takes more
// for a secret than a stream's filter does, as nothing has to run from a log, and
// it finds a value again where that stands without its name.
type Typed struct {
	secrets *Secrets
	// short has the values that are too short to search for, and their names.
	short map[string]string
	// assigned has what the line itself gives each variable.
	assigned map[string]string
}

// InLine starts with the secrets of a line. It calls known only if a word of the
// line could be a secret that nothing beside it gives away.
func InLine(line string, known func() *Secrets) *Typed {
	t := &Typed{short: map[string]string{}, assigned: map[string]string{}}
	words := strings.FieldsFunc(line, func(r rune) bool { return r <= ' ' || strings.ContainsRune("\"'`;|&()<>", r) })
	if mayHoldKnown(words) {
		t.secrets = known()
	} else {
		t.secrets = Shapes()
	}
	t.settings(line)
	t.options(words)
	t.stored(words)
	for _, word := range words {
		t.unnamed(word)
	}
	return t
}

func mayHoldKnown(words []string) bool {
	for _, word := range words {
		for part := range strings.SplitSeq(word, "/") {
			if len(part) >= minPrefix && (classesOf(part)&digit != 0 || looksRandom(part)) {
				return true
			}
		}
	}
	return false
}

// Command adds the secrets of a command's words, as the shell makes them.
func (t *Typed) Command(words []string) {
	t.options(words)
	for _, word := range words {
		if name, value, ok := strings.Cut(word, "="); ok && only(name, nameByte) {
			t.Variable(name, value)
		}
	}
}

// Variable adds the value of a variable or an option, if its name is a secret's.
func (t *Typed) Variable(name, value string) {
	if secretName(name) {
		t.add(name, value)
	}
}

// Text returns text with a marker in place of each secret.
func (t *Typed) Text(text string) string {
	if name, ok := t.short[text]; ok {
		return string(appendMarker(nil, name))
	}
	return t.secrets.Text(text)
}

func (t *Typed) add(lead, value string) {
	name := strings.Trim(lead, "-/:")
	value = strings.TrimSpace(value)
	if assigned, ok := t.assigned[strings.Trim(value, "${}")]; ok && strings.HasPrefix(value, "$") {
		value = assigned
	}
	value = value[skip(value, 0, blank|quote|separator, len(value)):]
	switch value = value[:min(len(value), maxSecret)]; {
	case standsIn(value):
	case len(value) < gramSize:
		t.short[value] = name
		t.secrets.addBeside(lead, name, value)
	case len(value) < minPrefix:
		t.secrets.add(cue{kind: wholeWord, text: value, name: name})
	default:
		t.secrets.add(cue{kind: whole, text: value, name: name})
	}
}

func (t *Typed) settings(line string) {
	eachSetting(line, func(found setting) {
		// Not the parameter of "func login(password: string)".
		isHeader := strings.Contains(found.name, "-") || classesOf(found.name)&lower == 0
		if found.tight || isHeader || !isPlain(found.value) {
			t.Variable(found.name, found.value)
			t.assigned[found.name] = found.value
		}
	})
}

// options finds the values that follow an option, and the passwords in addresses.
func (t *Typed) options(words []string) {
	var passwordOption string
	for i, word := range words {
		if option := passwordOptionOf(filepath.Base(word)); option != "" {
			passwordOption = option
		}
		if _, rest, ok := strings.Cut(word, "://"); ok {
			if at := strings.LastIndexByte(rest, '@'); at >= 0 && !strings.Contains(rest[:at], "/") {
				t.login(rest[:at])
			}
		}
		if value, ok := strings.CutPrefix(word, passwordOption); ok && passwordOption != "" && value != "" {
			t.add("password", value)
			t.secrets.add(cue{kind: wholeWord, text: word, name: "password"})
		}
		if i == 0 || strings.HasPrefix(word, "-") {
			continue
		}
		switch before := words[i-1]; {
		case before == "-u" || before == "--user" || before == "--proxy-user":
			t.login(word)
		case before == passwordOption:
			t.add("password", word)
		case before == "Bearer" || before == "Basic":
			if !isPlain(word) {
				t.add("authorization", word)
			}
		case before == "" || len(before) > maxName || !only(strings.TrimSuffix(before, ":"), nameByte):
		case before[0] == '-' && !strings.HasPrefix(before, "--no-"), i > 1 && words[i-2] == "set" && before != "secret",
			len(word) >= minPrefix && looksGenerated(word):
			t.Variable(before, word)
		}
	}
}

// stored finds the value in a line whose point is to hand one over, as in
// "gh secret set NAME --body VALUE" and "echo VALUE | docker login --password-stdin".
func (t *Typed) stored(words []string) {
	handsOver := false
	for i, word := range words {
		stores := i > 0 && hasAnyPrefix(words[i-1]+" "+word, "secret set", "secrets set", "secret put", "create secret", "secret create")
		handsOver = handsOver || stores || word == "--password-stdin" || word == "--with-token" || word == "--secret-string"
	}
	for i := 1; handsOver && i < len(words); i++ {
		option, value := words[i-1], words[i]
		if name, attached, ok := strings.Cut(value, "="); ok && strings.HasPrefix(name, "--") {
			option, value = name, attached
		}
		switch option {
		case "echo", "printf", "-n", "%s", "--body", "-b", "--value", "--secret-string", "--from-literal":
			if _, literal, ok := strings.Cut(value, "="); ok && option == "--from-literal" {
				value = literal
			}
			if isNamespace := option == "-n" && (i < 2 || words[i-2] != "echo"); !isNamespace && !hasAnyPrefix(value, "-", "%") {
				t.add("secret", value)
			}
		}
	}
}

// passwordOptionOf returns the short option with which a program or a subcommand takes a password.
func passwordOptionOf(word string) string {
	switch word {
	case "mysql", "mysqldump", "mysqladmin", "mariadb", "mongo", "mongosh", "sshpass", "login":
		return "-p"
	case "redis-cli":
		return "-a"
	case "sqlcmd", "zip", "unzip":
		return "-P"
	}
	return ""
}

func (t *Typed) login(login string) {
	// Not the owner in "docker run -u 1000:1000".
	if user, password, ok := strings.Cut(login, ":"); ok && password != user && !only(user+password, digit) {
		t.add("password", password)
	}
}

// unnamed takes a long random word, unless it is a file's name or plain hex,
// as a commit is.
func (t *Typed) unnamed(word string) {
	word = strings.TrimRight(word, "=,")
	word = word[skipBack(word, len(word), tokenByte, maxSecret):]
	if len(word) >= minRandom && only(word, wordByte|dash) && strings.Trim(word, "0123456789abcdef-") != "" && looksGenerated(word) {
		t.add("secret", word)
	}
}
