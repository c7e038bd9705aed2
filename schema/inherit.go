package schema

import (
	"maps"
	"reflect"
)

// maxInherited bounds the list entries that one file's presets copy from
// others, which would otherwise grow with the square of its size.
const maxInherited = 1 << 17

// heirs gives presets the keys of those that they extend.
type heirs struct {
	presets map[string]Preset
	// visiting holds the presets that wait for their parent, and ends a circle.
	visiting map[string]bool
	copied   int
}

// addPresets merges in a stronger file's presets. One that extends its own name
// builds on the definition that it replaces.
func (d *Definitions) addPresets(stronger map[string]Preset) {
	if len(stronger) == 0 {
		return
	}
	weaker := d.Sandbox
	h := heirs{presets: make(map[string]Preset, len(weaker)+len(stronger)), visiting: map[string]bool{}}
	maps.Copy(h.presets, weaker)
	for name, preset := range stronger {
		if replaced, found := weaker[name]; found && preset.Extends.Value == name && !replaced.waits() {
			preset = h.inherit(preset, replaced)
		}
		h.presets[name] = preset
	}
	for name := range h.presets {
		h.complete(name)
	}
	d.Sandbox = h.presets
}

// waits reports whether the preset still lacks the keys of the one it extends.
func (p *Preset) waits() bool { return p.Extends.Value != "" && !p.Inherited }

func (h *heirs) complete(name string) (preset Preset, ok bool) {
	preset, ok = h.presets[name]
	if !ok || !preset.waits() {
		return preset, ok
	}
	if h.visiting[name] {
		return preset, false
	}
	h.visiting[name] = true
	if parent, ok := h.complete(preset.Extends.Value); ok {
		preset = h.inherit(preset, parent)
		h.presets[name] = preset
	}
	return preset, preset.Inherited
}

func (h *heirs) inherit(preset, parent Preset) Preset {
	if !preset.waits() || h.copied > maxInherited {
		return preset
	}
	heir := preset
	h.fill(reflect.ValueOf(&heir).Elem(), reflect.ValueOf(parent))
	heir.Pos, heir.Description, heir.Inherited = preset.Pos, preset.Description, true
	return heir
}

// fill puts the parent's entries before those of each list, and its value in
// each other key that is not set. By reflection, no new key can be forgotten.
func (h *heirs) fill(own, parent reflect.Value) {
	switch {
	case own.Kind() == reflect.Slice && parent.Len() > 0:
		h.copied += parent.Len()
		own.Set(reflect.AppendSlice(parent.Slice3(0, parent.Len(), parent.Len()), own))
	case own.Kind() == reflect.Map && parent.Len() > 0:
		h.copied += parent.Len()
		own.Set(h.joined(own, parent))
	case own.Kind() == reflect.Struct && own.Type() != reflect.TypeFor[Text]():
		for i := range own.NumField() {
			h.fill(own.Field(i), parent.Field(i))
		}
	case own.IsZero():
		own.Set(parent)
	}
}

// joined returns a map with the entries of both. One that both have is filled in turn.
func (h *heirs) joined(own, parent reflect.Value) reflect.Value {
	both := reflect.MakeMap(own.Type())
	for key, value := range own.Seq2() {
		both.SetMapIndex(key, value)
	}
	for key, inherited := range parent.Seq2() {
		entry := reflect.New(inherited.Type()).Elem()
		if value := own.MapIndex(key); value.IsValid() {
			entry.Set(value)
		}
		h.fill(entry, inherited)
		both.SetMapIndex(key, entry)
	}
	return both
}

// parent says why a preset did not get the keys of the one that it extends.
func (v *validator) parent(name string, p *Preset) {
	if !p.waits() {
		return
	}
	parent, found := v.defs.Sandbox[p.Extends.Value]
	switch {
	case !found:
		defined(v, "sandbox preset", "sandbox", p.Extends, v.defs.Sandbox)
	case p.Extends.Value == name:
		v.fail(p.Extends.Pos, "preset "+quote(name)+" extends itself, and no weaker file defines it",
			"extend the config that does, such as builtin:recommended")
	case !parent.waits():
		v.fail(p.Extends.Pos, "the presets inherit too many entries", "share long lists through definitions.paths")
	case v.inCircle(name):
		v.fail(p.Extends.Pos, "preset "+quote(name)+" extends itself, by way of "+quote(p.Extends.Value), "remove one of these extends")
	}
}

func (v *validator) inCircle(name string) bool {
	at := name
	for range len(v.defs.Sandbox) {
		if at = v.defs.Sandbox[at].Extends.Value; at == name || at == "" {
			break
		}
	}
	return at == name
}
