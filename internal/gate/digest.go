package gate

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/runok/runok/internal/config/codec"
	"github.com/runok/runok/schema"
)

// digest stands for the presets as they are written, and their grants. What they resolve to would
// not do, as the hook and the command have different environments.
func (g *Gate) digest(chosen choices) string {
	return g.digests.Get(chosen.key(), func() string {
		definitions := make([]string, len(chosen))
		for i, c := range chosen {
			definitions[i] = c.String() + shortSum(c.definition()) + g.spellGrants(c)
		}
		slices.Sort(definitions)
		return shortSum(g.set.Root + "\x00" + strings.Join(definitions, "\x00") + g.spellPathDenies())
	})
}

func shortSum[Text string | []byte](text Text) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:8])
}

// definition spells out the preset, the lists that it refers to, and how it is enforced.
func (c choice) definition() []byte {
	if c.layer == nil {
		return nil
	}
	preset, _ := c.preset()
	defs := &c.layer.Config.Definitions
	return codec.Meaning(preset, c.layer.Config.Enforcement, func(entry string) (referred []schema.Text) {
		switch kind, name, _ := strings.Cut(strings.TrimSuffix(entry, ">"), ":"); kind {
		case "<path":
			return defs.Paths[name]
		case "<var":
			for _, value := range defs.Vars[name].Values {
				referred = append(referred, value.Text)
			}
		}
		return referred
	})
}
