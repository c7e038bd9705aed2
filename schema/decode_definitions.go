package schema

import "gopkg.in/yaml.v3"

func (d *decoder) definitions(parent field) (defs Definitions) {
	for _, f := range d.fields(parent, "paths", "sandbox", "wrappers", "runners", "vars", "flag_groups", "aliases", "guards") {
		switch f.name() {
		case "paths":
			defs.Paths = named(d, f, d.texts)
		case "sandbox":
			defs.Sandbox = named(d, f, d.preset)
		case "wrappers":
			defs.Wrappers = d.patterns(d.texts(f))
		case "runners":
			defs.Runners = d.patterns(d.texts(f))
		case "vars":
			defs.Vars = named(d, f, d.variable)
		case "flag_groups":
			defs.FlagGroups = named(d, f, func(group field) Text { return d.pattern(d.text(group)) })
		case "aliases":
			defs.Aliases = named(d, f, func(alias field) []Text { return d.patterns(d.alias(alias)) })
		case "guards":
			defs.Guards = named(d, f, d.guard)
		}
	}
	return defs
}

func (d *decoder) alias(f field) []Text {
	if f.Kind != yaml.SequenceNode {
		return []Text{d.text(f)}
	}
	if len(f.Content) == 0 {
		d.fail(d.pos(f.Node), f.path+" is empty, so the rules that use it would match nothing", "list what it stands for")
	}
	return d.texts(f)
}

func (d *decoder) varType(f field) VarType {
	return VarType(max(d.choice(f, "literal", "path", "pattern"), 0))
}

func (d *decoder) variable(parent field) (v Var) {
	if !d.is(parent, yaml.MappingNode, "a mapping such as {values: [a, b]}") {
		return v
	}
	var values field
	kind := LiteralVar
	for _, f := range d.fields(parent, "type", "values") {
		if f.name() == "type" {
			kind = d.varType(f)
		} else {
			values = f
		}
	}
	if values.Node == nil {
		d.fail(d.pos(parent.key), parent.path+" has no values", "add a values list")
		return v
	}
	for _, item := range d.items(values) {
		value := d.varValue(item, kind)
		if value.Type == PatternVar {
			value.Text = d.pattern(value.Text)
		}
		v.Values = append(v.Values, value)
	}
	return v
}

func (d *decoder) varValue(item field, kind VarType) VarValue {
	if item.Kind != yaml.MappingNode {
		return VarValue{d.anyText(item), kind}
	}
	value, found := VarValue{Type: kind}, false
	for _, f := range d.fields(item, "type", "value") {
		if f.name() == "type" {
			value.Type = d.varType(f)
		} else {
			value.Text, found = d.anyText(f), true
		}
	}
	if !found {
		d.fail(d.pos(item.Node), item.path+" has no value", "write {type: path, value: ./x}, or just the value")
	}
	return value
}

func (d *decoder) guard(parent field) Guard {
	guard := Guard{Pos: d.pos(parent.key)}
	for _, f := range d.fields(parent, "secrets", "private_files", "protected", "project_reads", "other_reads", "writes", "sandbox", "ask") {
		switch f.name() {
		case "secrets":
			guard.Secrets = d.texts(f)
		case "private_files":
			guard.PrivateFiles = d.toggle(f) == On
		case "protected":
			guard.Protected = d.texts(f)
		case "project_reads":
			guard.ProjectReads = d.text(f)
		case "other_reads":
			guard.OtherReads = d.text(f)
		case "writes":
			guard.Writes = d.text(f)
		case "sandbox":
			guard.Sandbox = d.text(f)
		case "ask":
			guard.Ask = d.text(f).Value
		}
	}
	return guard
}
