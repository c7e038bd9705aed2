// Package report turns decisions and policies into text, JSON and audit records.
package report
