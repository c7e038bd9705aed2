package grants

import (
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/runok/runok/internal/fspath"
	"github.com/runok/runok/internal/hosts"
	"github.com/runok/runok/sandbox"
)

// Confined code chooses what gets refused, and so what a note would propose.
// These tables hold what is never proposed, though a person may still grant it.
const (
	// runsLater are the folders from which the system, a shell or an editor starts programs.
	runsLater = "/{etc,usr,bin,sbin,lib,lib32,lib64,boot,root,run,dev,proc,sys,nix,snap,System,Library,Applications} " +
		"/{,private/}var/{spool,run,lib,root,at} /private/etc /opt/homebrew /home/linuxbrew /**/{.git,.hg,bin,sbin,shims} " +
		"~/{Applications,go/bin} ~/Library/{LaunchAgents,Preferences,Python,Services} ~/Library/Application?Support/{Code,Cursor,JetBrains} " +
		"~/.config/{autostart,systemd,environment.d,fish,zsh,bash,nushell,git,jj,nvim,vim,emacs,helix,zed,Code,Cursor,JetBrains,tmux,direnv,mise," +
		"i3,sway,hypr,kitty,alacritty,wezterm,ghostty,pip,uv,go,npm,pnpm,yarn,containers,opencode,nix,home-manager} " +
		"~/.local/{lib,share/{applications,systemd,dbus-1,bash-completion,fish,nvim,mise,direnv,pipx,uv,pnpm,gem,zinit}} " +
		"~/.{claude,codex,gemini,copilot,cursor,agents,vscode*,vim,emacs.d,oh-my-*,zsh*,bash*,profile.d,tmux,nvm,pyenv,rbenv,rvm,asdf,sdkman,volta," +
		"rustup,cargo,docker,m2,gradle,sbt,gem,bundle,pip,ipython,jupyter,conda,terraform.d,dotfiles} ~/dotfiles"
	// sharedFolders hold the files of many programs, so only a folder in one is proposed.
	sharedFolders = ".cache .config .local/share .local/state Library/Caches Library/Logs"
	// databaseSockets are the only sockets that are proposed: any other may be a daemon's.
	databaseSockets = "/**/{.s.PGSQL.[0-9]*,mysql*.sock,mariadb*.sock,redis*.sock,valkey*.sock,mongodb-*.sock,memcached*.sock}"
	// controlPorts belong to ssh, container engines and debuggers, which run what they are sent.
	controlPorts = "22 2222 2375 2376 2345 5005 5037 5678 5900 6000 6443 9222 9229 10250"
)

// Propose returns the grant that would allow what was refused, if that is safe
// to suggest as far as the target alone tells.
func Propose(refusal sandbox.Refusal, home string) (Grant, bool) {
	target := refusal.Target
	switch refusal.Kind {
	case sandbox.RefusedRead:
		return Grant{Kind: Read, Target: target}, fspath.Exists(target)
	case sandbox.RefusedWrite:
		g := Grant{Kind: Write, Target: writeTarget(target, home)}
		return g, g.Check(home) == nil && !mayRunLater(target, g.Target, home)
	case sandbox.RefusedSocket:
		return Grant{Kind: Connect, Target: target}, matches(databaseSockets, target, home)
	case sandbox.RefusedConnect:
		list, err := parseHost(target)
		if err != nil || !isPlainHost(target) {
			return Grant{}, false
		}
		return list[0], true
	}
	return Grant{}, false
}

// writeTarget returns the folder in which a file was to be written, as tools
// replace files and write several. Below a shared folder that is the tool's own.
func writeTarget(refused, home string) string {
	name, makesFolder := strings.CutSuffix(refused, "/")
	for shared := range strings.FieldsSeq(sharedFolders) {
		shared = filepath.Join(home, shared)
		if fspath.Dir(name).Holds(shared) {
			return home
		}
		if rest, below := strings.CutPrefix(name, shared+"/"); below {
			if tool, _, deeper := strings.Cut(rest, "/"); deeper || makesFolder {
				return shared + "/" + tool + "/"
			}
			return name
		}
	}
	info, err := os.Stat(name)
	if dir := filepath.Dir(name); makesFolder || err == nil && info.IsDir() {
		return name + "/"
	} else if !fspath.Dir(dir).Holds(home) {
		return dir + "/"
	}
	return name
}

func mayRunLater(refused, proposed, home string) bool {
	name, isFolder := strings.CutSuffix(proposed, "/")
	// Such files are the settings of shells and tools.
	isSetting := !isFolder && (strings.HasPrefix(filepath.Base(name), ".") || filepath.Dir(name) == home+"/.config")
	holdsPrograms := func(dir string) bool {
		return filepath.IsAbs(dir) && (fspath.Dir(name).Holds(fspath.Real(dir)) || fspath.Dir(fspath.Real(dir)).Holds(name))
	}
	return isSetting || matches(runsLater, refused, home) || slices.ContainsFunc(filepath.SplitList(os.Getenv("PATH")), holdsPrograms)
}

// matches reports whether one of the blank-separated patterns covers name. A
// pattern for the system's folders does not cover a home folder in one of them.
func matches(patterns, name, home string) bool {
	rest, inHome := strings.CutPrefix(name, home+"/")
	if inHome {
		name = "/~/" + rest
	}
	return set(strings.Fields(patterns), true).At(name).Matched()
}

// isPlainHost rules out wildcards, ranges, clouds' metadata services and control ports.
func isPlainHost(target string) bool {
	t, err := hosts.ParseTarget(target, anyPort)
	_, port, _ := net.SplitHostPort(target)
	entry, _ := hosts.Parse(target)
	_, local := entry.LocalPort()
	isMetadata := t.Addr.IsLinkLocalUnicast() || t.Name == "metadata" || t.Name == "metadata.google.internal" ||
		slices.Contains([]string{"fd00:ec2::254", "100.100.100.200"}, t.Addr.String())
	return err == nil && !isMetadata && (!local || !slices.Contains(strings.Fields(controlPorts), port))
}
