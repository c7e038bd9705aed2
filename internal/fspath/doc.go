// Package fspath answers questions about paths: what lies in a folder, where
// links lead, and what a set of doublestar patterns matches. A set is matched
// one name at a time, which also tells whether anything below a folder could
// match; a plain matcher can't. It imports little, as the keeper starts with it.
package fspath
