// Package models registers the built-in families. Each is a package below this one.
package models
