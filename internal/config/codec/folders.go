package codec

import "github.com/runok/runok/schema"

func (c *coder) folders(folders *schema.Folders) {
	c.texts(&folders.ReadExcept)
	c.texts(&folders.WriteExcept)
	number(c, &folders.ProtectRepositories)
	table(c, &folders.Caches, (*coder).texts)
	table(c, &folders.Own, func(c *coder, own *schema.OwnFolder) {
		c.pos(&own.Pos)
		c.text(&own.Usual)
		c.texts(&own.Link)
		c.texts(&own.Copy)
	})
}
