package traits

import (
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"github.com/runok/runok/internal/effects"
	"github.com/runok/runok/internal/toolspec"
	"github.com/runok/runok/shparse"
)

// hasLocalURLs holds for a network client that is pointed to this machine alone.
func hasLocalURLs(s *Subject) bool {
	const redirecting = "--proxy --preproxy --socks4 --socks4a --socks5 --socks5-hostname --resolve --connect-to --url " +
		"--unix-socket --abstract-unix-socket --config --input-file --execute --doh-url"
	if s.hasFlag(redirecting) || (s.Base == "curl" && s.hasFlag("-x -K")) || (s.Base == "wget" && s.hasFlag("-i -e")) {
		return false
	}
	operands := s.operands()
	if !toolspec.Listed("curl wget", s.Base) {
		// The others take one address, amid a method, ports and fields.
		first := slices.IndexFunc(operands, func(word *shparse.Word) bool {
			return strings.ContainsAny(word.Text, ".:$") || strings.ContainsFunc(word.Text, unicode.IsLower)
		})
		return first >= 0 && (isLocalURL(operands[first]) || strings.HasPrefix(operands[first].Text, ":"))
	}
	return len(operands) > 0 && all(operands, isLocalURL)
}

func isLocalURL(word *shparse.Word) bool {
	text := word.Text
	if word.Unknown {
		text = word.Prefix
	}
	if scheme, rest, found := strings.Cut(text, "://"); found && !strings.Contains(scheme, "/") {
		if text = rest; scheme == "file" {
			return false
		}
	}
	end := strings.IndexAny(text, "/?#")
	if end < 0 {
		// An unknown end may be the port, but not more of the name.
		if end = len(text); word.Unknown && (!strings.Contains(text, ":") || strings.Contains(word.Text, "@")) {
			return false
		}
	}
	authority := text[:end]
	host := authority[strings.LastIndexByte(authority, '@')+1:]
	if colon := strings.LastIndexByte(host, ':'); colon > strings.LastIndexByte(host, ']') {
		host = host[:colon]
	}
	return !strings.ContainsAny(authority, `\{`) && isLocalHost(strings.Trim(host, "[]"))
}

func isLocalHost(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback() || address.IsUnspecified()
	}
	return strings.HasSuffix("."+strings.ToLower(host), ".localhost")
}

// isGraphQLQuery holds for "gh api graphql" whose query changes nothing.
func isGraphQLQuery(s *Subject) bool {
	operands, queries := s.operands(), 0
	if len(operands) != 1 || operands[0].Text != "graphql" || s.hasFlag("--input") {
		return false
	}
	for _, item := range s.Scan().Items {
		word := s.word(item)
		name, text, isField := strings.Cut(item.Text, "=")
		switch {
		case effects.MayBeFlag(item, word), word.Unknown && !strings.Contains(word.Prefix[min(item.Offset, len(word.Prefix)):], "="):
			return false
		case item.Kind != toolspec.Value || !isField:
		// Only with this field does a server run one of several operations.
		case name == "operationName":
			return false
		case name == "query":
			text = strings.TrimSpace(text)
			if queries++; !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "query") || slices.Contains(wordsOf(text), "mutation") {
				return false
			}
		}
	}
	return queries == 1
}

// databaseCall is the words of a database client, read without a table of its options.
type databaseCall struct {
	queries []*shparse.Word
	others  []string
	remote  bool
}

// readDatabaseCall takes the options that hold a query, and the others with a value.
func readDatabaseCall(words []shparse.Word, queryFlags, valueFlags string) (call databaseCall) {
	for i := 0; i < len(words); i++ {
		flag, value := splitOption(words[i], queryFlags+" -h --host "+valueFlags)
		if flag != "" && value == nil && i+1 < len(words) {
			i++
			value = &words[i]
		}
		switch {
		case value == nil:
			call.others = append(call.others, words[i].Text)
			call.remote = call.remote || namesRemoteDatabase(&words[i])
		case toolspec.Listed(queryFlags, flag):
			call.queries = append(call.queries, value)
		case flag == "-h" || flag == "--host":
			mayBeLocal := value.Unknown || strings.HasPrefix(value.Text, "/") || isLocalHost(value.Text)
			call.remote = call.remote || !mayBeLocal
		default:
			call.remote = call.remote || namesRemoteDatabase(value)
		}
	}
	return call
}

func namesRemoteDatabase(word *shparse.Word) bool {
	if _, host, found := strings.Cut(word.Text, "host="); found {
		host, _, _ = strings.Cut(host, " ")
		return !strings.HasPrefix(host, "/") && !isLocalHost(host)
	}
	return !word.Unknown && strings.Contains(word.Text, "://") && !strings.Contains(word.Text, ":///") && !isLocalURL(word)
}

// splitOption finds one of flags in a word such as -Atc, -hHOST or --command=X.
func splitOption(word shparse.Word, flags string) (flag string, attached *shparse.Word) {
	text := word.Text
	if strings.HasPrefix(text, "--") {
		name, value, found := strings.Cut(text, "=")
		if word.Text = value; !toolspec.Listed(flags, name) {
			return "", nil
		} else if found {
			return name, &word
		}
		return name, nil
	}
	for i := 1; i < len(text) && text[0] == '-'; i++ {
		if flag = "-" + text[i:i+1]; toolspec.Listed(flags, flag) {
			if word.Text = text[i+1:]; word.Text == "" {
				return flag, nil
			}
			return flag, &word
		}
	}
	return "", nil
}

// isReadOnlyQuery holds for a client of a database on this machine that only looks.
func isReadOnlyQuery(s *Subject) bool {
	if len(s.Cmd.Words) == 0 {
		return false
	}
	words := s.Cmd.Words[1:]
	reads := func(query *shparse.Word) bool { return !query.Unknown && isReadOnlySQL(query.Text) }
	switch s.Base {
	case "psql":
		// A file's name is no query that reads.
		call := readDatabaseCall(words, "-c --command -f --file", "-d --dbname -U --username -p --port -F -R -P -v -o -L")
		lists := slices.ContainsFunc(call.others, func(word string) bool { return toolspec.Listed("-l --list -lqt -ltq -lt", word) })
		return !call.remote && (len(call.queries) > 0 || lists) && all(call.queries, reads)
	case "mysql", "mariadb":
		// -p takes its value attached, or none.
		words = slices.DeleteFunc(slices.Clone(words), func(word shparse.Word) bool { return strings.HasPrefix(word.Text, "-p") })
		call := readDatabaseCall(words, "-e --execute --init-command", "-u --user -P --port -D --database -S --socket")
		return !call.remote && len(call.queries) > 0 && all(call.queries, reads)
	case "redis-cli", "valkey-cli":
		call := readDatabaseCall(words, "--eval --rdb", "-p -n -a -u -s --user --pass --pattern")
		return !call.remote && len(call.queries) == 0 && isReadOnlyRedis(call.others)
	}
	return false
}

func isReadOnlySQL(text string) bool {
	const (
		reading  = "select show explain with table values describe desc"
		changing = "insert update delete merge drop truncate alter create grant revoke into copy call do lock " +
			"nextval setval set_config pg_terminate_backend pg_cancel_backend lo_import lo_export lo_unlink dblink dblink_exec"
	)
	text = strings.TrimSpace(text)
	if command, isMeta := strings.CutPrefix(text, `\`); isMeta {
		name, _, _ := strings.Cut(command, " ")
		return (strings.HasPrefix(name, "d") || toolspec.Listed("l l+ list conninfo x z sf sv", name)) && !strings.ContainsAny(command, "\\`")
	}
	for statement := range strings.SplitSeq(strings.ToLower(strings.TrimSuffix(text, `\G`)), ";") {
		words := strings.FieldsFunc(statement, func(c rune) bool { return c != '_' && c != '\\' && !unicode.IsLetter(c) })
		changes := func(word string) bool { return toolspec.Listed(changing, word) || strings.Contains(word, `\`) }
		if len(words) > 0 && (!toolspec.Listed(reading, words[0]) || (words[0] != "show" && slices.ContainsFunc(words, changes))) {
			return false
		}
	}
	return text != ""
}

func isReadOnlyRedis(words []string) bool {
	const reading = "ping info dbsize time get mget exists type ttl pttl keys scan strlen hget hmget hgetall hkeys hvals hlen hscan " +
		"llen lrange lindex scard smembers sismember sscan zcard zcount zrange zrevrange zrangebyscore zscore xlen xrange xrevrange xinfo --scan"
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return toolspec.Listed("--raw --no-raw --json --no-auth-warning", word) })
	return len(words) > 0 && toolspec.Listed(reading, strings.ToLower(words[0]))
}
