// Package agent speaks the hook protocols of the coding agents: it decodes a
// request, encodes a reply, reads the client's own rules and installs the hook.
// It decides nothing.
package agent
