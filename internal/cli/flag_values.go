package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// refuseSwallowed finds a flag that lacks its value, and so has taken the
// separator or the next flag for it.
func refuseSwallowed(flags *pflag.FlagSet, args []string) error {
	named := func(word string) *pflag.Flag {
		if name, long := strings.CutPrefix(word, "--"); long {
			name, _, _ = strings.Cut(name, "=")
			return flags.Lookup(name)
		}
		if len(word) == 2 && word[0] == '-' {
			return flags.ShorthandLookup(word[1:])
		}
		return nil
	}
	for i := 0; i+1 < len(args) && args[i] != "--" && !slices.Equal(args[i:], flags.Args()); i++ {
		if flag := named(args[i]); flag == nil || flag.NoOptDefVal != "" || strings.Contains(args[i], "=") {
			continue
		}
		if i++; args[i] == "--" || strings.HasPrefix(args[i], "--") && named(args[i]) != nil {
			return fmt.Errorf("%s needs a value, but %s follows it; if that is the value, join them with =", args[i-1], args[i])
		}
	}
	return nil
}
