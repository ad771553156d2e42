package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sovsmm/sovsmm/spec"
)

var completeDirectories = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)

// addCompletion adds the commands that cobra supplies, and completes the arguments that many commands share.
func addCompletion(root *cobra.Command) {
	for _, command := range root.Commands() {
		if _, argument, _ := strings.Cut(command.Use, " "); argument == "DIR" {
			command.ValidArgsFunction = completeDirectories
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if complete, ok := map[string]cobra.CompletionFunc{
				"out": completeDirectories, "set": completeParameters, "over": completeParameters,
			}[flag.Name]; ok {
				_ = command.RegisterFlagCompletionFunc(flag.Name, complete) // fails only if the flag has its own
			}
		})
	}
	_ = root.RegisterFlagCompletionFunc("log-level", // likewise
		cobra.FixedCompletions([]string{"debug", "info", "warn", "error", "off"}, cobra.ShellCompDirectiveNoFileComp))
	root.SetHelpCommandGroupID(groupStart)
	root.SetCompletionCommandGroupID(groupStart)
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Example = "  sovsmm help estimate"
		case "completion":
			command.Short, command.Example = "Print the script that makes a shell complete commands, presets and parameters", "  sovsmm completion bash"
			for _, shell := range command.Commands() {
				shell.Example = "  sovsmm completion " + shell.Name()
			}
		}
	}
}

// completeParameters offers those of the spec that has been typed.
func completeParameters(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var offers []cobra.Completion
	if len(args) > 0 {
		if s, err := spec.Load(args[0], nil); err == nil {
			for _, p := range s.Model.Describe().Parameters {
				offers = append(offers, cobra.CompletionWithDesc(p.Name+"=", p.Meaning))
			}
		}
	}
	return offers, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
}
