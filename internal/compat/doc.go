// Package compat tests the promises made to users of a release: its programs keep working, and what it
// saved still opens.
//
// Each directory of testdata was written by one release, through record.sh, and is never edited.
package compat
