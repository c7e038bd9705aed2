package toolspec

import "strings"

// ChangesCode reports whether giving the variable this value can make a command
// run other code than its words say, or hand its login to another server. Known
// is false when the value can't be told.
func ChangesCode(name, value string, known bool) bool {
	harmless, watched := watchedVariable(name)
	return watched && (harmless == nil || !known || !harmless(value))
}

// RemovalChangesCode is like [ChangesCode], for unsetting the variable.
func RemovalChangesCode(name string) bool {
	// Without PATH, bash looks for programs in the current folder.
	return name == "PATH" || name == "HOME" || name == "XDG_CONFIG_HOME" || strings.HasPrefix(name, "RUNOK_") || scriptSwitch(name) != nil
}

// EmptyEnvironment stands for all variables at once. No variable has this name.
const EmptyEnvironment = "an empty environment"

// ProgramVariables returns the variables that other programs may be given, but
// that make this one run other code.
func ProgramVariables(program string) []string {
	switch program {
	case "npm", "pnpm", "yarn", "bun":
		// A preset turns install scripts off by variables.
		return []string{EmptyEnvironment}
	case "aws", "az", "gcloud", "gsutil":
		return []string{"PYTHONPATH", "PYTHONUSERBASE", "PYTHONWARNINGS", "PYTHONPYCACHEPREFIX", "PYTHONPLATLIBDIR", "PYTHONINSPECT"}
	case "shasum":
		return []string{"PERL5LIB", "PERLLIB"}
	}
	return nil
}

// ProxyVariables returns the variables that make a program, which may run with
// a login and an open network, connect to a host that its words don't name.
func ProxyVariables(program string) []string {
	if !Listed("git gh glab kubectl oc helm aws az gcloud gsutil docker podman curl wget", program) {
		return nil
	}
	return []string{"HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy", "ALL_PROXY", "all_proxy"}
}

// scriptSwitch returns the test for the values that keep a package manager's
// install scripts off, if name is such a switch.
func scriptSwitch(name string) func(string) bool {
	const ending = "_ignore_scripts"
	switch {
	case name == "YARN_ENABLE_SCRIPTS":
		return func(value string) bool { return Listed("false 0", value) }
	case len(name) > len(ending) && strings.EqualFold(strings.ReplaceAll(name[len(name)-len(ending):], "-", "_"), ending):
		return func(value string) bool { return Listed("true 1", value) }
	}
	return nil
}

// watchedVariable also returns the test for the variable's harmless values, if
// it has any.
func watchedVariable(name string) (harmless func(string) bool, watched bool) {
	switch name {
	case "PATH", "CDPATH", "GLOBIGNORE", "EXECIGNORE", "FPATH", "BASH_ENV", "BASH_ALIASES", "BASH_CMDS", "BASH_LOADABLES_PATH",
		"POSIXLY_CORRECT", "BASH_COMPAT", "BASHOPTS", "SHELLOPTS", "PROMPT_COMMAND", "ZDOTDIR", "NULLCMD", "READNULLCMD",
		"HOME", "XDG_CONFIG_HOME", "XDG_CONFIG_DIRS", "GCONV_PATH", "OPENSSL_CONF", "OPENSSL_ENGINES", "OPENSSL_MODULES",
		"GIT_SSH", "GIT_SSH_COMMAND", "GIT_PROXY_COMMAND", "GIT_EXEC_PATH", "GIT_TEMPLATE_DIR", "GIT_DIR",
		"GIT_COMMON_DIR", "GIT_WORK_TREE", "GIT_ALLOW_PROTOCOL", "GIT_CONFIG", "GH_CONFIG_DIR", "GNUPGHOME",
		"RSYNC_RSH", "RSYNC_CONNECT_PROG", "CVS_RSH", "SVN_SSH", "HGRCPATH", "RIPGREP_CONFIG_PATH", "BAT_CONFIG_PATH",
		"CURL_HOME", "WGETRC", "TAR_OPTIONS", "ZIPOPT", "MANOPT", "LESSKEY", "LESSKEYIN", "VIMINIT", "EXINIT",
		"PYTHONSTARTUP", "PYTHONHOME", "PERL5OPT", "PERL5DB", "RUBYOPT", "LUA_INIT", "PHPRC", "PHP_INI_SCAN_DIR",
		"KUBECONFIG", "KUBERC", "HELM_PLUGINS", "HELM_DATA_HOME", "HELM_KUBEAPISERVER", "DOCKER_CONFIG", "DOCKER_HOST", "CONTAINER_HOST",
		"CONTAINERS_CONF", "CONTAINERS_CONF_OVERRIDE", "CONTAINERS_STORAGE_CONF", "AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE",
		"CLOUDSDK_CONFIG", "CLOUDSDK_ROOT_DIR", "AZURE_CONFIG_DIR", "GLAB_CONFIG_DIR", "GH_HOST", "GITLAB_HOST", "GITLAB_URI", "GL_HOST",
		"SSL_CERT_FILE", "SSL_CERT_DIR", "AWS_CA_BUNDLE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE",
		"GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_SHALLOW_FILE", "GIT_GRAFT_FILE",
		"AWKLIBPATH", "GAWK_PERSIST_FILE", "MAGIC", "SSLKEYLOGFILE", "KUBERNETES_MASTER", "GITLAB_API_HOST", "SYSTEM_WGETRC",
		"MAKEFILES", "GOENV", "GOROOT", "GOCACHEPROG", "GOAUTH", "RUSTC", "RUSTDOC", "CARGO_BUILD_RUSTC":
		return nil, true
	case "PAGER", "GIT_PAGER", "GH_PAGER", "GLAB_PAGER", "MANPAGER", "BAT_PAGER", "AWS_PAGER", "SYSTEMD_PAGER",
		"PSQL_PAGER", "DELTA_PAGER":
		return idlePager, true
	case "EDITOR", "VISUAL", "FCEDIT", "GIT_EDITOR", "GIT_SEQUENCE_EDITOR", "GH_EDITOR", "SUDO_EDITOR", "KUBE_EDITOR",
		"SYSTEMD_EDITOR", "HGEDITOR", "SVN_EDITOR", "BROWSER", "GH_BROWSER", "GIT_ASKPASS", "SSH_ASKPASS",
		"SUDO_ASKPASS", "GIT_EXTERNAL_DIFF", "KUBECTL_EXTERNAL_DIFF":
		return idleProgram, true
	case "LESSOPEN", "LESSCLOSE", "RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER", "CARGO_BUILD_RUSTC_WRAPPER":
		return func(value string) bool { return value == "" }, true
	case "GIT_CONFIG_GLOBAL", "GIT_CONFIG_SYSTEM":
		return func(value string) bool { return value == "/dev/null" }, true
	case "GIT_CONFIG_NOSYSTEM":
		return nil, false
	case "ENV":
		// To a shell this is a start-up file; to many projects, the stage.
		return func(value string) bool {
			return value == "" || Listed("ci dev development local prod production qa stage staging test testing", value)
		}, true
	case "SHELL":
		return func(value string) bool { return Listed("/bin/sh /bin/bash /bin/zsh /usr/bin/bash /usr/bin/zsh", value) }, true
	case "CC", "CXX":
		return func(value string) bool { return Listed("cc c++ gcc g++ clang clang++", value) }, true
	case "PS0", "PS1", "PS2", "PS4":
		return func(value string) bool { return !strings.ContainsAny(value, "$`\\") }, true
	case "LESS":
		return func(value string) bool { return strings.Trim(value, "-FRSXKMNQimnqrs ") == "" }, true
	case "NODE_OPTIONS":
		return plainNodeOptions, true
	case "GOFLAGS":
		return lacks("exec", "vettool", "overlay", "extld"), true
	case "JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS":
		return lacks("agent", "-XX:On", "-Xrun", "-Xbootclasspath", "OptionsFile", "@"), true
	case "RUSTFLAGS":
		return lacks("linker", "link-arg", "codegen-backend", "@"), true
	case "MAKEFLAGS", "GNUMAKEFLAGS":
		return func(value string) bool { return strings.Trim(value, "-jks0123456789 ") == "" }, true
	}
	if strings.HasPrefix(name, "GIT_TRACE") {
		// A path makes git append text of the line's choosing to that file.
		return func(value string) bool { return value == "" || Listed("0 1 2 true false", value) }, true
	}
	if off := scriptSwitch(name); off != nil {
		return off, true
	}
	return nil, watchedFamily(name)
}

func watchedFamily(name string) bool {
	for _, prefix := range [...]string{
		"LD_", "DYLD_", "BASH_FUNC_", "GIT_CONFIG_", "GIT_SSL_", "RUNOK_", "CLOUDSDK_PYTHON", "AZURE_EXTENSION_",
		"AWS_ENDPOINT_URL", "CLOUDSDK_API_ENDPOINT_", "CLOUDSDK_PROXY_", "CLOUDSDK_AUTH_", "AZURE_CLOUD_",
	} {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	if strings.HasPrefix(name, "CARGO_TARGET_") {
		return strings.HasSuffix(name, "_RUNNER") || strings.HasSuffix(name, "_LINKER")
	}
	const npm = "npm_config_"
	return len(name) > len(npm) && strings.EqualFold(name[:len(npm)], npm) &&
		Listed("script_shell shell node_options git userconfig globalconfig", strings.ToLower(name[len(npm):]))
}

func idleProgram(value string) bool {
	if InSystemFolder(value) {
		value = value[strings.LastIndexByte(value, '/')+1:]
	}
	return value == "" || Listed(": true false cat echo none", value)
}

func idlePager(value string) bool {
	return idleProgram(value) || value == "less" || value == "more"
}

// plainNodeOptions lists what is harmless, as node keeps gaining ways to load code.
func plainNodeOptions(value string) bool {
	for option := range strings.FieldsSeq(value) {
		name, _, _ := strings.Cut(strings.ReplaceAll(option, "_", "-"), "=")
		if !strings.HasPrefix(name, "--no-") && !strings.HasPrefix(name, "--max-") && !strings.HasPrefix(name, "--trace-") &&
			!Listed("--enable-source-maps --experimental-vm-modules --experimental-strip-types --openssl-legacy-provider "+
				"--unhandled-rejections --dns-result-order --stack-trace-limit --expose-gc --disable-warning", name) {
			return false
		}
	}
	return true
}

func lacks(parts ...string) func(string) bool {
	return func(value string) bool {
		for _, part := range parts {
			if strings.Contains(value, part) {
				return false
			}
		}
		return true
	}
}
