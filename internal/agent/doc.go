// Package agent speaks the hook protocols of the coding agents: it decodes a
// request, encodes a reply and reads the client's own rules.
// It decides nothing.
package agent
