// Package e2e holds the tests that run the built binary on the real kernel, as
// a user other than root, with and without user namespaces. Each shows that an
// action works outside the sandbox and fails inside it.
package e2e
