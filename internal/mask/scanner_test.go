package mask

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func randomSecret(random *rand.Rand) string {
	const alphabet = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
	for {
		secret := make([]byte, 16+random.IntN(48))
		for i := range secret {
			secret[i] = alphabet[random.IntN(len(alphabet))]
		}
		if looksRandom(secret) {
			return string(secret)
		}
	}
}

// manySecrets returns Secrets that know values, as KEY_0 and so on.
func manySecrets(random *rand.Rand, count int) (s *Secrets, values []string) {
	var env []string
	for i := range count {
		values = append(values, randomSecret(random))
		env = append(env, fmt.Sprintf("KEY_%d=%s", i, values[i]))
	}
	return Of(env), values
}

// inPieces feeds text in random pieces. With pauses, the tail that is held back
// is sometimes given up, as after a wait.
func inPieces(random *rand.Rand, s *Secrets, text string, pauses bool) string {
	stream := scanner{secrets: s}
	var out []byte
	for longest := 1 + random.IntN(60); text != ""; {
		n := min(1+random.IntN(longest), len(text))
		out, text = stream.feed(out, []byte(text[:n])), text[n:]
		if pauses && random.IntN(3) == 0 {
			out = stream.flush(out)
		}
	}
	return string(stream.flush(out))
}

func TestNoSecretPassesHoweverOutputIsCut(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	fillers := []string{" ", "\n", "\r\n", "\x00\xff", "é", "\x1b[31m ", " a = ", ": ", "\"", " -----", " http://host/ ", strings.Repeat("\t", 500)}
	for range 500 {
		s, values := manySecrets(random, 1+random.IntN(5))
		var text, want, rest strings.Builder
		for range 1 + random.IntN(20) {
			i := random.IntN(len(values))
			shown := values[i][:min(random.IntN(80), len(values[i]))]
			filler := fillers[random.IntN(len(fillers))]
			text.WriteString(shown + filler)
			if len(shown) >= minPrefix {
				shown = marked(fmt.Sprintf("«KEY_%d»", i))
			} else {
				rest.WriteString(shown)
			}
			want.WriteString(shown + filler)
			rest.WriteString(filler)
		}
		if got := inPieces(random, s, text.String(), false); got != want.String() {
			t.Fatalf("%q\n became %q\n want   %q", text.String(), got, want.String())
		}
		// After a pause a secret's first bytes may be out, but never enough of them.
		got := inPieces(random, s, text.String(), true)
		if slices.ContainsFunc(values, func(value string) bool { return strings.Contains(got, value[:minPrefix]) }) {
			t.Fatalf("with pauses, %q became %q", text.String(), got)
		}
		if strings.Count(got, markerStart) != strings.Count(want.String(), markerStart) || !Hides(got, text.String()) || !holdsInOrder(got, rest.String()) {
			t.Fatalf("with pauses, %q became %q", text.String(), got)
		}
	}
}

func holdsInOrder(text, bytes string) bool {
	for i := 0; i < len(text) && bytes != ""; i++ {
		if text[i] == bytes[0] {
			bytes = bytes[1:]
		}
	}
	return bytes == ""
}

func FuzzCutsChangeNothing(f *testing.F) {
	for text := range maskedTexts {
		f.Add(text + "\n" + text)
	}
	f.Add(strings.Join(plainTexts, "\n"))
	s := known()
	f.Fuzz(func(t *testing.T, text string) {
		random := rand.New(rand.NewPCG(3, 4))
		for range 20 {
			if got, want := inPieces(random, s, text, false), s.Text(text); got != want {
				t.Fatalf("%q became %q in pieces, and %q whole", text, got, want)
			}
		}
	})
}

func TestMemoryIsConstant(t *testing.T) {
	for _, unit := range []string{"a", "TOKEN=", "TOKEN=aB3", "-----BEGIN PRIVATE KEY-----\n" + keyLine, keyLine + "\n", "://a:", apiKey[:11]} {
		stream := scanner{secrets: known()}
		chunk := []byte(strings.Repeat(unit, 4096/len(unit)))
		stream.feed(nil, []byte("-----BEGIN PRIVATE KEY-----\nTOKEN="))
		for range 40 {
			if stream.feed(nil, chunk); len(stream.buffer) > 3*maxPrivateKey {
				t.Fatalf("repeats of %q grow the buffer to %d bytes", unit, len(stream.buffer))
			}
		}
	}
}

// RUNOK_GARBLE lists the trees to print through the filter, as PATH does.
func TestCodeIsNotGarbled(t *testing.T) {
	trees := filepath.SplitList(os.Getenv("RUNOK_GARBLE"))
	if trees == nil {
		t.Skip("set RUNOK_GARBLE to $(go env GOROOT)/src:SOME/node_modules")
	}
	s, _ := manySecrets(rand.New(rand.NewPCG(5, 6)), 100)
	for _, tree := range trees {
		lines, changed := 0, 0
		err := filepath.WalkDir(tree, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.Type().IsRegular() {
				return err
			}
			data, err := os.ReadFile(path)
			text := string(data)
			lines += strings.Count(text, "\n")
			if masked := s.Text(text); masked != text {
				kept := map[string]bool{}
				for line := range strings.Lines(masked) {
					kept[line] = true
				}
				for line := range strings.Lines(text) {
					if !kept[line] {
						changed++
						t.Logf("%s: %s: %.100q", strings.TrimPrefix(path, tree), s.In(line), strings.TrimSpace(line))
					}
				}
			}
			return err
		})
		t.Logf("%s: %d of %d lines changed", tree, changed, lines)
		if err != nil || changed*100_000 >= lines {
			t.Errorf("%s is garbled (%v)", tree, err)
		}
	}
}
