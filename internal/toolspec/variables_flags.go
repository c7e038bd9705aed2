package toolspec

import "strings"

// flagVariables holds, for programs split by spaces, the variables from which
// they take options. "NAME" holds any options, "NAME>--x" the value of --x, and
// "NAME_*>--*" that of the option which the rest of its name spells.
var flagVariables = [...][2]string{
	{"grep egrep fgrep", "GREP_OPTIONS"},
	{"gzip gunzip zcat", "GZIP"},
	{"bzip2 bzcat", "BZIP BZIP2"},
	{"xz", "XZ_OPT XZ_DEFAULTS"},
	{"zip", "ZIP"},
	{"unzip", "UNZIP UNZIPOPT"},
	{"cp mv ln", "SIMPLE_BACKUP_SUFFIX>--suffix"},
	{"go", "GOFLAGS"},
	{"make gmake", "MAKEFLAGS GNUMAKEFLAGS"},
	{"pytest py.test", "PYTEST_ADDOPTS"},
	{"mvn mvnw", "MAVEN_ARGS"},
	{"rspec", "SPEC_OPTS"},
	{"rake", "RAKEOPT"},
	{"shellcheck", "SHELLCHECK_OPTS"},
	{"npm npx pnpm yarn", "npm_config_*>--* NPM_CONFIG_*>--*"},
	{"pip", "PIP_*>--*"},
	{"uv", "UV_*>--*"},
	{"terraform tofu", "TF_CLI_ARGS TF_CLI_ARGS_*"},
	{"gh", "GH_REPO>--repo"},
	{"glab", "GITLAB_REPO>--repo"},
	{"aws", "AWS_PROFILE>--profile AWS_DEFAULT_PROFILE>--profile AWS_REGION>--region AWS_DEFAULT_REGION>--region"},
	{"gcloud", "CLOUDSDK_CORE_*>--*"},
	{"helm", "HELM_NAMESPACE>--namespace HELM_KUBECONTEXT>--kube-context"},
	{"docker", "DOCKER_CONTEXT>--context COMPOSE_FILE>--file COMPOSE_PROJECT_NAME>--project-name"},
	{"psql", "PGHOST>--host PGHOSTADDR>--host PGPORT>--port PGDATABASE>--dbname PGUSER>--username"},
	{"mysql mariadb", "MYSQL_HOST>--host MYSQL_TCP_PORT>--port"},
}

// FlagVariables are the variables from which one program takes options.
type FlagVariables string

// FlagVariablesOf returns those of a program, which are empty for most.
func FlagVariablesOf(program string) FlagVariables {
	program = withoutVersion(program)
	for _, row := range flagVariables {
		if Listed(row[0], program) {
			return FlagVariables(row[1])
		}
	}
	return ""
}

// Option returns the option whose value a variable holds, or "" if it holds
// whole options. It is false for any other variable.
func (v FlagVariables) Option(variable string) (option string, found bool) {
	for entry := range strings.FieldsSeq(string(v)) {
		name, option, _ := strings.Cut(entry, ">")
		family, isFamily := strings.CutSuffix(name, "*")
		if rest, ok := strings.CutPrefix(variable, family); ok && (isFamily || rest == "") {
			return strings.Replace(option, "*", strings.ToLower(strings.ReplaceAll(rest, "_", "-")), 1), true
		}
	}
	return "", false
}
