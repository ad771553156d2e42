package compat

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// samples are values of each type of flag, from the type that accepts the most.
var samples = []string{"text", "1.5,2", "1.5", "3", "90s", "svg"}

var flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)

// listFlags returns a line for each command: its name, and each flag with a value that shows its type.
func listFlags(t *testing.T, p program) string {
	var lines strings.Builder
	for entry := range strings.Lines(string(succeed(t, p, "__complete", ""))) {
		command, _, isCommand := strings.Cut(entry, "\t")
		if !isCommand {
			continue
		}
		lines.WriteString(command)
		for _, match := range flagLine.FindAllStringSubmatch(string(succeed(t, p, command, "--help")), -1) {
			short, long, takesValue := match[1], match[2], match[3] != ""
			value := ""
			if takesValue {
				value = "=" + widestSample(t, p, command, long)
			}
			if short != "" {
				fmt.Fprintf(&lines, " %s%s", short, value)
			}
			fmt.Fprintf(&lines, " %s%s", long, value)
		}
		lines.WriteString("\n")
	}
	return lines.String()
}

func widestSample(t *testing.T, p program, command, flag string) string {
	for _, sample := range samples {
		if _, _, status := p(t, command, flag+"="+sample, "--help"); status == 0 {
			return sample
		}
	}
	t.Fatalf("%s %s accepts none of %q", command, flag, samples)
	return ""
}

func TestEveryCommandTakesItsFlags(t *testing.T) {
	eachRelease(t, func(t *testing.T) {
		for line := range strings.Lines(string(read(t, "flags.txt"))) {
			command, flags, _ := strings.Cut(line, " ")
			for flag := range strings.FieldsSeq(flags) {
				// With --help the flags are parsed and nothing is run. A switch that had come to need a
				// value would find none.
				if _, stderr, status := current(t, command, "--help", flag); status != 0 {
					t.Errorf("%s %s: %s", command, flag, stderr)
				}
			}
			if help := succeed(t, current, command, "--help"); !strings.Contains(string(help), "Usage:\n  sovsmm "+command) {
				t.Errorf("there is no command %s", command)
			}
		}
	})
}
