package cli

import (
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

var quotedOrBare = regexp.MustCompile(`'[^']*'|\S+`)

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	newRoot := (&app{stdout: io.Discard, stderr: io.Discard}).rootCommand
	var check func(*cobra.Command)
	check = func(command *cobra.Command) {
		help, _, status := invoke(t, strings.TrimPrefix(command.CommandPath(), "sovsmm")+" --help")
		if status != exitDone || command.Short == "" || !strings.Contains(help, "Examples:") || !strings.Contains(command.Example, command.CommandPath()) {
			t.Errorf("%s has no summary, or no example of its own:\n%s", command.CommandPath(), help)
		}
		for line := range strings.Lines(command.Example) {
			words := quotedOrBare.FindAllString(line, -1)
			for i := range words {
				words[i] = strings.Trim(words[i], "'")
			}
			named, rest, err := newRoot().Find(words[1:])
			if err == nil {
				err = named.ParseFlags(rest)
			}
			if err != nil || named.ValidateArgs(named.Flags().Args()) != nil || named.ValidateRequiredFlags() != nil || !named.HasParent() {
				t.Errorf("the example %q is not accepted: %v", line, err)
			}
		}
		for _, child := range command.Commands() {
			check(child)
		}
	}
	check(newRoot())
}

func TestVersionAndCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"--version":                               "sovsmm version " + Version() + "\n",
		"completion bash":                         "__start_sovsmm",
		"__complete est":                          "estimate\t",
		"__complete estimate gre":                 "greece\n",
		"__complete simulate greece --set t":      "tax_rate=\t",
		"__complete solve argentina --figures sv": "svg\n",
	} {
		if stdout, stderr, status := invoke(t, line); status != exitDone || !strings.Contains(stdout, want) {
			t.Errorf("%s: status %d, and no %q in %.300s%s", line, status, want, stdout, stderr)
		}
	}
}
