package codec

import "github.com/runok/runok/schema"

func (c *coder) config(config *schema.Config, warnings *[]schema.Warning) {
	number(c, &config.Size)
	c.text(&config.RequiredVersion)
	c.texts(&config.Extends)
	number(c, &config.Defaults.Action)
	c.text(&config.Defaults.Sandbox)
	slice(c, &config.Rules, (*coder).rule)
	c.definitions(&config.Definitions)
	c.audit(&config.Audit)

	check := &config.Experimental.RequireCommandInPath
	number(c, &check.Enabled)
	number(c, &check.Action)
	c.list(&check.Ignore)

	c.enforcement(&config.Enforcement)

	slice(c, warnings, func(c *coder, warning *schema.Warning) {
		c.pos(&warning.Pos)
		c.string(&warning.Cause)
		c.string(&warning.Fix)
	})
}

func (c *coder) enforcement(enforcement *schema.Enforcement) {
	c.texts(&enforcement.AcceptGaps)
	number(c, &enforcement.Supervisor)
	number(c, &enforcement.RefusalNotes)
	number(c, &enforcement.Undo)
	number(c, &enforcement.Masking)
}

func (c *coder) pos(pos *schema.Pos) {
	if c.refer != nil {
		return
	}
	if c.present(pos.File != c.file) {
		c.file = pos.File
		c.string(&c.file)
	}
	if c.reading {
		pos.File = c.file
	}
	number(c, &pos.Line)
	number(c, &pos.Col)
}

func (c *coder) text(text *schema.Text) {
	if c.present(c.reading || *text != schema.Text{}) {
		c.string(&text.Value)
		c.pos(&text.Pos)
	}
	if c.refer != nil {
		referred := c.refer(text.Value)
		c.texts(&referred)
	}
}

func (c *coder) texts(texts *[]schema.Text) {
	slice(c, texts, (*coder).text)
}

func (c *coder) list(list *schema.List) {
	c.bool(&list.Set)
	c.texts(&list.Items)
}

func (c *coder) access(access *schema.Access) {
	c.list(&access.Allow)
	c.texts(&access.Deny)
}

func (c *coder) rule(rule *schema.Rule) {
	number(c, &rule.Action)
	number(c, &rule.Tool)
	c.text(&rule.Pattern)
	c.text(&rule.When)
	c.string(&rule.Message)
	c.string(&rule.FixSuggestion)
	c.text(&rule.Sandbox)
	c.text(&rule.Guard)
	c.bool(&rule.OverridesBuiltin)
	c.bool(&rule.Fallback)
	c.text(&rule.Given)
	c.text(&rule.Unless)
}

func (c *coder) definitions(defs *schema.Definitions) {
	table(c, &defs.Paths, (*coder).texts)
	table(c, &defs.Sandbox, (*coder).preset)
	c.texts(&defs.Wrappers)
	c.texts(&defs.Runners)
	table(c, &defs.Vars, func(c *coder, variable *schema.Var) {
		slice(c, &variable.Values, func(c *coder, value *schema.VarValue) {
			c.text(&value.Text)
			number(c, &value.Type)
		})
	})
	table(c, &defs.FlagGroups, (*coder).text)
	table(c, &defs.Aliases, (*coder).texts)
	table(c, &defs.Guards, (*coder).guard)
}

func (c *coder) guard(guard *schema.Guard) {
	c.pos(&guard.Pos)
	c.texts(&guard.Secrets)
	c.bool(&guard.PrivateFiles)
	c.texts(&guard.Protected)
	c.text(&guard.ProjectReads)
	c.text(&guard.OtherReads)
	c.text(&guard.Writes)
	c.text(&guard.Sandbox)
	c.string(&guard.Ask)
}

func (c *coder) preset(preset *schema.Preset) {
	c.pos(&preset.Pos)
	c.string(&preset.Description)
	c.text(&preset.Extends)
	c.bool(&preset.Inherited)
	number(c, &preset.Grants)
	c.access(&preset.Read)
	c.access(&preset.Write)
	c.folders(&preset.Folders)
	number(c, &preset.Network.Allow)
	number(c, &preset.Network.Loopback)
	c.access(&preset.Network.Hosts)
	number(c, &preset.Network.LocalServices)
	number(c, &preset.Network.ProjectServers)
	c.texts(&preset.Network.Connect)
	number(c, &preset.Network.Registries)
	c.access(&preset.Env)
	c.access(&preset.Exec.Access)
	c.text(&preset.Scope)
	c.text(&preset.Exec.GitHooks)
	number(c, &preset.Exec.Check)
	number(c, &preset.Exec.InstallScripts)
	number(c, &preset.Limits.Runtime)
	number(c, &preset.Limits.Memory)
	number(c, &preset.Limits.Processes)
	number(c, &preset.Limits.FileSize)
	number(c, &preset.Limits.Download)
	number(c, &preset.SignalOutside)
	number(c, &preset.SignalProject)
}

func (c *coder) audit(audit *schema.Audit) {
	number(c, &audit.Enabled)
	c.string(&audit.Path)
	if c.present(audit.RetentionDays != nil) {
		if c.reading {
			audit.RetentionDays = new(int)
		}
		number(c, audit.RetentionDays)
	}
}
