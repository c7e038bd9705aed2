package cli

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/runok/runok/internal/terminal"
)

// version is set by the linker in a release build.
var version string

// unreleasedVersion is what a build from an untagged tree calls itself.
const unreleasedVersion = "0.4.0"

var subcommands []func(*app) *cobra.Command

// register adds a subcommand. Each calls it from its own file.
func register(build func(*app) *cobra.Command) {
	subcommands = append(subcommands, build)
}

// Main runs the command line of this process and returns its exit code.
func Main() int {
	a := &app{stdin: os.Stdin, stdout: &terminal.Output{File: os.Stdout}, stderr: os.Stderr}
	return a.finish(a.execute(os.Args[1:]))
}

func (a *app) execute(args []string) error {
	if opts, ok := installedHookCall(args); ok {
		return a.hook(opts, a.stdin)
	}
	offered := subcommands
	if len(args) > 0 && args[0] == "sandbox" {
		// Every line of an agent's comes this way, and needs no other's flags.
		offered = []func(*app) *cobra.Command{(*app).sandboxCommand}
	}
	root := a.rootCommand(offered)
	root.SetArgs(args)
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := refuseSwallowed(cmd.Flags(), args); err != nil && !cmd.DisableFlagParsing {
			return err
		}
		// An unset variable in -c "$file" must not bring in another policy.
		if a.configFile == "" && root.PersistentFlags().Changed("config") {
			return errors.New("-c needs a file's name, and got an empty one")
		}
		if cmd.Name() == cobra.ShellCompRequestCmd {
			a.completeFlagValues(root)
		}
		started = true
		return nil
	}
	cmd, err := root.ExecuteC()
	var status *exitStatus
	if err == nil || started || errors.As(err, &status) {
		return err
	}
	return usageError(cmd, err)
}

// usageError is a mistake in the command line itself.
func usageError(cmd *cobra.Command, err error) error {
	cause := strings.TrimSpace(err.Error())
	return exitWith(exitUsage, fmt.Errorf("%s\nsee '%s --help'", cause, cmd.CommandPath()))
}

func (a *app) rootCommand(offered []func(*app) *cobra.Command) *cobra.Command {
	root := &cobra.Command{
		Use:   "runok",
		Short: "A command gate for coding agents",
		Long: `runok judges a shell line by the allow, ask and deny rules in runok.yml, and
runs it in an OS sandbox. With no config it uses a built-in policy.`,
		Example: `  runok check -- 'git status && rm -rf ~'   # judge a line, run nothing
  runok exec -- 'go test ./...'             # judge it, and run it confined
  runok init                                # put runok in front of your agents
  runok doctor                              # see that they are protected`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	// A template for cobra's own flag would keep the linker from dropping any method.
	version := root.Flags().BoolP("version", "V", false, "print the version")
	root.RunE = func(*cobra.Command, []string) error {
		if !*version {
			return root.Help()
		}
		_, err := fmt.Fprintln(a.stdout, "runok", ownVersion())
		return err
	}
	root.PersistentFlags().StringVarP(&a.configFile, "config", "c", "", "use this config `file` and what it extends, and no other")
	for _, build := range offered {
		root.AddCommand(build(a))
	}
	return root
}

// ownVersion is this build's release number.
func ownVersion() string {
	if version != "" {
		return strings.TrimPrefix(version, "v")
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		if tag, ok := strings.CutPrefix(info.Main.Version, "v"); ok && !strings.HasPrefix(tag, "0.0.0-") {
			return tag
		}
	}
	return unreleasedVersion
}
