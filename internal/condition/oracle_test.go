package condition

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
)

const (
	oracleLine = "tool a 5 --n=0 --force"
	refused    = "refused"
	fails      = "fails"
)

var oracle = sync.OnceValues(func() (*cel.Env, error) { return cel.NewEnv() })

// celGives returns what cel-go makes of source, in the words of [describe].
func celGives(t *testing.T, source string) (string, error) {
	env, err := oracle()
	if err != nil {
		t.Fatal(err)
	}
	tree, issues := env.Parse(source)
	if issues.Err() != nil {
		return refused, issues.Err()
	}
	program, err := env.Program(tree, cel.CostLimit(costLimit))
	if err != nil {
		return fails, err
	}
	result, _, err := program.Eval(map[string]any{"args": []string{"a", "5"}, "flags": map[string]any{"n": "0", "force": nil}})
	if err != nil {
		return fails, err
	}
	return describe(fromCEL(result)), nil
}

func fromCEL(v ref.Val) value {
	switch v := v.(type) {
	case types.Bool:
		return boolean(v)
	case types.Int:
		return integer(v)
	case types.Uint:
		return unsigned(v)
	case types.Double:
		return double(v)
	case types.String:
		return text(v)
	case types.Bytes:
		return octets(v)
	case traits.Lister:
		var elements list
		for it := v.Iterator(); it.HasNext() == types.True; {
			elements = append(elements, fromCEL(it.Next()))
		}
		return elements
	case traits.Mapper:
		d := newDictionary(0)
		for it := v.Iterator(); it.HasNext() == types.True; {
			key := it.Next()
			d.set(fromCEL(key), fromCEL(v.Get(key)))
		}
		return d
	}
	return null{}
}

func describe(v value) string {
	var parts []string
	switch v := v.(type) {
	case null, bareFlag:
		return "null"
	case boolean:
		return fmt.Sprint(v)
	case list:
		for _, element := range v {
			parts = append(parts, describe(element))
		}
	case *dictionary:
		for key, entry := range v.entries {
			parts = append(parts, describe(key)+": "+describe(entry))
		}
		slices.Sort(parts)
	default:
		parts = []string{fmt.Sprintf("%#v", v)}
	}
	return v.typeName() + "(" + strings.Join(parts, ", ") + ")"
}

func weGive(source string) (string, error) {
	c, err := Compile(source)
	if err != nil {
		return refused, err
	}
	e := evaluation{Condition: c, facts: factsOf(oracleLine)}
	result, err := e.eval(c.root)
	if err != nil {
		return fails, err
	}
	return describe(result), nil
}

func TestEachIntendedDifferenceFromCEL(t *testing.T) {
	for _, c := range []struct{ why, source, cel, ours string }{
		{"a missing key is null", `flags["nope"]`, fails, "null"},
		{"a missing element is null", `args[9]`, fails, "null"},
		{"anything has a truth value", `!"" && (args ? 1 : 0)`, fails, "true"},
		{"in looks into strings", `"b" in "abc"`, fails, "true"},
		{"contains looks into collections", `args.contains("a") && flags.contains("n")`, fails, "true"},
		{"null has a text", `string(null)`, fails, `string("null")`},
		{"there are more functions", `min(1, 2) == max([1]) && glob_matches("*", "a") && fs.is_dir("/")`, fails, "true"},
		{"no word is reserved", `args.all(var, true)`, refused, "true"},
		{"an error on the left stays", `flags.nope == "x" || true`, "true", fails},
		{"a string is in doubt against its number", `flags.n == 0`, "false", fails},
		{"other types are in doubt against each other", `args == "a"`, "false", fails},
		{"null is in doubt against false", `null == false`, "false", fails},
		{"a given flag is in doubt against true", `flags.force == true`, "false", fails},
		{"a given flag is in doubt against null", `flags["force"] == null`, "true", fails},
		{"a flag's dashes are in doubt", `"--force" in flags`, "false", fails},
		{"a flag among args is in doubt", `"--force" in args`, "false", fails},
		{"only a map has fields", `has("a".b)`, "false", fails},
		{"a macro takes only a collection", `"".filter(x, true)`, "list()", fails},
		{"a double is no key of a literal", `size({1.5: 1})`, "int(1)", fails},
		{"names are checked at once", `true || nope`, "true", refused},
		{"calls are checked at once", `true || size(1, 2)`, fails, refused},
		{"there are no types as values", `type(1) == int`, "true", refused},
		{"there is no bool or dyn", `bool(dyn("true"))`, "true", refused},
		{"there are no times", `timestamp(1) - timestamp(0) == duration("1s")`, "true", refused},
		{"there are no messages", `google.protobuf.BoolValue{value: true}`, "true", refused},
		{"a name has no leading dot", `size(.args)`, "int(2)", refused},
		{"a field has no backquotes", "flags.`n`", `string("0")`, refused},
	} {
		ours, err := weGive(c.source)
		if theirs, _ := celGives(t, c.source); theirs != c.cel || ours != c.ours {
			t.Errorf("%s: %s gives %s in cel-go and %s here (%v); want %s and %s", c.why, c.source, theirs, ours, err, c.cel, c.ours)
		}
	}
}

var agreed = []string{
	`["x", "5"].exists(a, int(a) > 1)`, `["x", "0"].all(a, int(a) > 1)`, `["x", "0"].exists(a, int(a) > 1)`,
	`["5", "x"].exists_one(a, int(a) > 1)`, `args.map(a, a != "a", a + a)`, `args.filter(a, a > "9")`,
	`args[0u] + args[1.0]`, `1.0 in {1: "a"}`, `{1u: 2,}[1]`, `[1, 2.0,] == [1u, 2]`, `has(flags.force) && !has(flags.x)`,
	`-9223372036854775808`, `9223372036854775808`, `-9223372036854775808 / -1`, `9223372036854775807 + 1`, `0u - 1u`,
	`0x1F + -0x10`, `1e3 + .5 - 1.5E-1`, `1.`, `1e`, `1_0`, `0x`, `0X1`, `007`, `7 % -4`, `1 / 0`, `1.0 / 0.0`, `-1 < 1u`,
	`1 + 2 * 3 - 4 < 5 == true`, `true ? 1 : false ? 2 : 3`, `true ? true ? 1 : 2 : 3`, `true || false && false`, `1 - -1`,
	`"\a\x41\X41\101\u00e9\U0001F600\?\"\'"`, `b"\xff\377é"`, `b"\u00e9"`, `"\d"`, `"\ud800"`, `r"\d" + R'\'`, `br"\x"`, `rb"a"`,
	"'''a\r\n'b'''", "'a\nb'", `"a`, "1 // one\n + 1", `size("é") + b"é".size()`, `string(1e21) + string(1.5) + string(true)`,
	`int(1e19)`, `uint(-1)`, `int(-1.9)`, `double("x")`, `string(b"\xff")`, `has(flags["n"])`, `args.all(1, true)`,
	`size(args,)`, `args[`, `a b`, `1 = 1`, `1 & 1`, `flags.in`, ``,
}

func TestAgreesWithCEL(t *testing.T) {
	for _, source := range agreed {
		theirs, _ := celGives(t, source)
		if ours, err := weGive(source); ours != theirs {
			t.Errorf("%s gives %s here (%v), and %s in cel-go", source, ours, err, theirs)
		}
	}
}

// These match the differences of the table above, and two quirks of cel-go:
// it drops doubled signs unseen, and goes through a map in no fixed order.
var (
	lacking     = regexp.MustCompile("unknown (name|function)|is given \\d+ values|takes a name|method|nested more|'`'|found \"[.{,]\"|has takes")
	stricter    = regexp.MustCompile(`has no field|iterate over|map's key|contains does not take|cost limit`)
	looser      = regexp.MustCompile(`no such (key|overload)|index out of|unsupported index`)
	loosened    = regexp.MustCompile(`[\[!&|?]|in|all|exists|map|filter|glob_matches`)
	deciding    = regexp.MustCompile(`\|\||&&|all|exists`)
	leftError   = regexp.MustCompile(`\|\||&&`)
	looserWords = regexp.MustCompile(`\b(as|break|const|continue|else|for|function|if|import|let|loop|package|namespace|return|var|void|while|__result__)\b|![-\s]*-|-[!\s]*!`)
	unsettled   = regexp.MustCompile(`(?s)![\s!]*!|-[\s-]*-|(flags|\}).*(map|filter)|\b(env|os|fs|vars|paths|pipe|shell|redirects|definitions|flag_groups|min|max|existsOne)\b`)
)

// compareWithCEL reports whether both gave a value.
func compareWithCEL(t *testing.T, source string) bool {
	ours, err := weGive(source)
	if !utf8.ValidString(source) || unsettled.MatchString(source) {
		return false
	}
	theirs, objection := celGives(t, source)
	var intended bool
	switch {
	case theirs == refused:
		intended = looserWords.MatchString(source)
	case ours == refused:
		intended = lacking.MatchString(err.Error())
	case ours == fails:
		intended = errors.As(err, new(doubt)) || stricter.MatchString(err.Error()) || leftError.MatchString(source)
	case theirs == fails:
		// An operand that has a truth value only here can also decide past an error.
		intended = looser.MatchString(objection.Error()) && loosened.MatchString(source) || deciding.MatchString(source)
	}
	if ours != theirs && !intended {
		t.Errorf("%q gives %s here (%v), and %s in cel-go (%v)", source, ours, err, theirs, objection)
	}
	return ours == theirs && err == nil
}

// generate makes an expression that is mostly of the type that kind names: Bool, Int, String or List.
func generate(random *rand.Rand, kind byte, depth int) string {
	if random.IntN(25) == 0 {
		kind = "BISL"[random.IntN(4)]
	}
	grammar := map[byte][2]string{
		'B': {`true;false;has(flags.n);null == null`, `!(B);(B && B);(B || B);B == (B);I < I;I >= I;I != I;S <= S;S in L;L == L;S in flags;` +
			`(S).startsWith(S);(S).contains(S);(S).matches(S);(L).all(x, x != S);(L).exists(x, int(x) > I);(L).exists_one(x, B);double(I) > I`},
		'I': {`0;1;-7;9223372036854775807;0x10`, `I + I;I - (I);I * I;I / I;I % I;-(I);size(L);size(S);int(S);(B ? I : I);int(uint(I) * 3u);{1: I, "k": I}.k`},
		'S': {`"a";'5';"";r"\d";"é\n";flags.n`, `S + S;string(I);(L)[I];string(bytes(S));string(double(I) / 8.0)`},
		'L': {`args;[]`, `[S, S];L + L;(L).map(x, x + S);(L).filter(x, x < S);(L).map(x, B, S)`},
	}
	forms := strings.Split(grammar[kind][min(depth, random.IntN(4), 1)], ";")
	var out strings.Builder
	for _, c := range []byte(forms[random.IntN(len(forms))]) {
		if _, isKind := grammar[c]; isKind {
			out.WriteString(generate(random, c, depth-1))
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}

func TestRandomExpressionsAgreeWithCEL(t *testing.T) {
	const count = 2000
	random, values := rand.New(rand.NewPCG(1, 2)), 0
	for i := range count {
		if compareWithCEL(t, generate(random, "BISL"[i%4], 4)) {
			values++
		}
	}
	if values < count/2 {
		t.Errorf("only %d of %d expressions had a value to compare", values, count)
	}
}

func FuzzAgainstCEL(f *testing.F) {
	for _, source := range agreed {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) { compareWithCEL(t, source) })
}
