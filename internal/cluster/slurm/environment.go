package slurm

import (
	"os"
	"slices"
	"strings"
)

// sbatch prefers a variable SBATCH_NAME to a script's own line for --name. These are the variables whose
// names do not follow that rule, or that contradict other options too.
var variableOptions = map[string][]string{
	"SBATCH_TIMELIMIT":    {"--time"},
	"SBATCH_ARRAY_INX":    {"--array"},
	"SBATCH_ERROR":        {"--output"},
	"SBATCH_MEM_PER_NODE": memoryOptions,
	"SBATCH_MEM_PER_CPU":  memoryOptions,
	"SBATCH_MEM_PER_GPU":  memoryOptions,
}

var memoryOptions = []string{"--mem", "--mem-per-cpu", "--mem-per-gpu"}

var longOptions = map[string]string{
	"-A": "--account", "-a": "--array", "-C": "--constraint", "-d": "--dependency", "-e": "--error", "-G": "--gpus", "-J": "--job-name",
	"-M": "--clusters", "-o": "--output", "-p": "--partition", "-q": "--qos", "-t": "--time", "-W": "--wait",
}

// optionName returns the long name of an option that is written with its value.
func optionName(option string) string {
	if long, short := longOptions[option[:min(2, len(option))]]; short {
		return long
	}
	name, _, _ := strings.Cut(strings.ReplaceAll(option, " ", "="), "=")
	return name
}

func hasOption(options, names []string) bool {
	return slices.ContainsFunc(options, func(option string) bool { return slices.Contains(names, optionName(option)) })
}

// overrides reports whether a variable would undo one of a script's options, or set a reserved one.
func overrides(variable string, options []string) bool {
	name, _, _ := strings.Cut(variable, "=")
	rest, ofSbatch := strings.CutPrefix(name, "SBATCH_")
	if !ofSbatch {
		return name == "SLURM_CLUSTERS"
	}
	names := variableOptions[name]
	if names == nil {
		names = []string{"--" + strings.ReplaceAll(strings.ToLower(rest), "_", "-")}
	}
	return hasOption(options, names) || hasOption(reserved, names)
}

// environment keeps a default from the user's profile only where the options make no choice. It leaves
// out the variables with which squeue and scancel would pass over the run's jobs.
func environment(options []string) []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return overrides(variable, options) || strings.HasPrefix(variable, "SQUEUE_") || strings.HasPrefix(variable, "SCANCEL_")
	})
}

// Ignored returns the names of the variables that sbatch is not shown for a coordinator or its workers.
func Ignored(scripts []Script) (names []string) {
	for _, variable := range os.Environ() {
		if slices.ContainsFunc(scripts, func(s Script) bool { return s.Role != "cleanup" && overrides(variable, s.options) }) {
			name, _, _ := strings.Cut(variable, "=")
			names = append(names, name)
		}
	}
	return names
}

// ChoosesMemory reports whether the user has said how much memory jobs get, by an option or a variable.
func (r Request) ChoosesMemory() bool {
	return r.Memory != "" || hasOption(slices.Concat(r.Options, r.CoordinatorOptions, r.WorkerOptions), memoryOptions) ||
		slices.ContainsFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "SBATCH_MEM_PER_") })
}
