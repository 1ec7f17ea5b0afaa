package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// oneArgument accepts exactly one argument, and otherwise says what that is and shows the first example.
func oneArgument(meaning string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		name := strings.Fields(command.Use)[1]
		example, _, _ := strings.Cut(command.Example, "\n")
		switch len(args) {
		case 1:
			return nil
		case 0:
			return fmt.Errorf("%s needs %s: %s. For example:\n%s", command.Name(), name, meaning, example)
		default:
			return fmt.Errorf("%s takes one %s, but got %d arguments, starting with %q and %q. For example:\n%s",
				command.Name(), name, len(args), args[0], args[1], example)
		}
	}
}

// describeCommand returns the command line for a report. It has only the last element of each path, and leaves out
// the flags that do not change the result.
func describeCommand(command *cobra.Command) string {
	words := []string{command.CommandPath()}
	for _, argument := range command.Flags().Args() {
		words = append(words, shellWord(withoutFolder(argument)))
	}
	command.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			values = list.GetSlice()
		}
		for _, value := range values {
			switch {
			case slices.Contains([]string{"out", "json", "quiet"}, flag.Name):
			case flag.NoOptDefVal == value:
				words = append(words, "--"+flag.Name)
			default:
				words = append(words, "--"+flag.Name+"="+shellWord(withoutFolder(value)))
			}
		}
	})
	return strings.Join(words, " ")
}

// withoutFolder tells a path from a topic by whether it exists. The parameter record names one that may not yet.
func withoutFolder(value string) string {
	if folder, isRecord := strings.CutPrefix(value, "record:="); isRecord {
		return "record:=" + filepath.Base(folder)
	}
	if _, err := os.Stat(value); err == nil {
		return filepath.Base(value)
	}
	return value
}

var plainWord = regexp.MustCompile(`^[\pL\d_./:=,+-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
