// Package registry finds the user's package registries, and gives a package
// manager the user's settings without the logins.
package registry

import (
	"cmp"
	"os"
	"path/filepath"
)

// A manager is one row of what runok knows about package managers.
type manager struct {
	// programs show that the user has it. The first also names the row.
	programs []string
	// ask, if set, are the arguments with which the first program tells its settings.
	ask []string
	// files and the variables with these prefixes are the user's settings.
	files     []settingsFile
	variables []string
	// names matches a line of settings that names a registry, and replaces one
	// that puts it in the place of the defaults.
	names, replaces string
	// defaults are for a manager that doesn't tell them. downloads take no uploads.
	defaults, downloads []string
	// markers are files of a project that uses it, each with the line that fetches its packages.
	markers []marker
}

type settingsFile struct {
	path string
	// variable, if set, makes the manager read another file, whose path follows prefix.
	variable, prefix string
	// logins matches the lines that hold one although no word says so.
	logins    string
	inProject bool
}

type marker struct{ file, fetch string }

// managers returns the table for a home folder. It holds no default that the
// manager itself can tell, as a user's mirror must take its place.
func managers(home string) []manager {
	// A relative value would let the project supply the user's settings.
	at := func(variable, usual string) string {
		if value := os.Getenv(variable); filepath.IsAbs(value) {
			return value
		}
		return usual
	}
	files := func(paths ...string) (list []settingsFile) {
		for _, path := range paths {
			list = append(list, settingsFile{path: path})
		}
		return list
	}
	config, gradle := at("XDG_CONFIG_HOME", home+"/.config"), at("GRADLE_USER_HOME", home+"/.gradle")
	cargo, library := at("CARGO_HOME", home+"/.cargo"), home+"/Library/Application Support"
	npmrc := settingsFile{path: npmrcOf(home), variable: userSettingsVariable}
	pip := func(path string) settingsFile { return settingsFile{path: path, variable: "PIP_CONFIG_FILE"} }
	const npmRegistry = `^\s*"?(@[^:]+:)?registry"?\s*[:=]`
	pypi, central := []string{"pypi.org"}, []string{"repo.maven.apache.org", "repo1.maven.org"}
	return []manager{{
		programs: []string{"pnpm"}, ask: []string{"config", "list", "--json"}, names: npmRegistry,
		files: []settingsFile{npmrc, {path: config + "/pnpm/rc"}}, variables: []string{"npm_config_", "pnpm_config_"},
		markers: []marker{{"pnpm-lock.yaml", "pnpm install"}},
	}, {
		programs: []string{"yarn"}, names: `(?i)registry`, replaces: `(?im)^(npmRegistryServer|registry|YARN_\w*REGISTRY)`,
		files: append(files(home+"/.yarnrc", home+"/.yarnrc.yml"), settingsFile{path: npmrc.path}), variables: []string{"yarn_"},
		defaults: []string{"registry.yarnpkg.com"}, downloads: []string{"repo.yarnpkg.com"},
		markers: []marker{{"yarn.lock", "yarn install"}},
	}, {
		programs: []string{"bun"}, names: `(?i)registry|^\s*"?@?[\w-]+"?\s*=`,
		files: files(home+"/.bunfig.toml", config+"/.bunfig.toml", npmrc.path), variables: []string{"bun_config_"},
		markers: []marker{{"bun.lock", "bun install"}, {"bun.lockb", "bun install"}},
	}, {
		programs: []string{"npm"}, ask: []string{"config", "list", "--json"}, names: npmRegistry,
		files: []settingsFile{npmrc}, variables: []string{"npm_config_"},
		downloads: []string{"nodejs.org", "binaries.prisma.sh"},
		markers:   []marker{{"package.json", "npm install"}},
	}, {
		programs: []string{"deno"}, names: "URL|REGISTRY", replaces: "JSR_URL", variables: []string{"jsr_url"},
		defaults: []string{"jsr.io"}, downloads: []string{"deno.land"},
		markers: []marker{{"deno.json", "deno install"}},
	}, {
		programs: []string{"uv"}, names: `(?i)url|index`, replaces: `(?im)default.index|^(uv_)?index.url|^default\s*=\s*true`,
		files: files(config+"/uv/uv.toml", "/etc/uv/uv.toml"), variables: []string{"uv_index", "uv_default_index", "uv_extra_index"},
		defaults: pypi, markers: []marker{{"uv.lock", "uv sync"}},
	}, {
		programs: []string{"poetry", "pdm", "pipenv"}, defaults: pypi,
		markers: []marker{{"poetry.lock", "poetry install"}, {"pdm.lock", "pdm install"}, {"Pipfile", "pipenv install"}},
	}, {
		programs: []string{"pip3", "pip", "python3"}, ask: []string{"config", "list"},
		names: `(?i)index.url|find.links`, replaces: `(?im)(^|\.|pip_)index.url`,
		files: []settingsFile{
			{path: "/etc/pip.conf"}, pip(home + "/.pip/pip.conf"), pip(library + "/pip/pip.conf"), pip(at("PIP_CONFIG_FILE", config+"/pip/pip.conf")),
		},
		variables: []string{"pip_"}, defaults: pypi,
		markers: []marker{{"requirements.txt", "pip install -r requirements.txt"}, {"pyproject.toml", "pip install -e ."}},
	}, {
		programs: []string{"go"}, ask: []string{"env", "GOPROXY", "GOSUMDB"}, names: `^(GOPROXY=|GOSUMDB=|[^=]*$)`,
		files: files(at("GOENV", config+"/go/env"), library+"/go/env"), variables: []string{"goproxy", "gosumdb"},
		markers: []marker{{"go.mod", "go mod download"}},
	}, {
		programs: []string{"cargo"}, names: `(?i)(index|registry)\s*=`, replaces: `replace-with`,
		files: files(cargo+"/config.toml", cargo+"/config"), variables: []string{"cargo_registries_"},
		defaults: []string{"index.crates.io"}, downloads: []string{"static.crates.io"},
		markers: []marker{{"Cargo.toml", "cargo fetch"}},
	}, {
		programs: []string{"mvn", "java"}, names: `<url>`, replaces: `<mirrorOf>[^<]*(\*|central)`,
		files:    []settingsFile{{path: home + "/.m2/settings.xml", variable: "MAVEN_ARGS", prefix: "--settings "}},
		defaults: central, markers: []marker{{"pom.xml", "mvn dependency:go-offline"}},
	}, {
		programs: []string{"gradle", "java"}, names: `(?i)url|maven`,
		files:    files(gradle+"/gradle.properties", gradle+"/init.gradle", gradle+"/init.gradle.kts"),
		defaults: append(central, "plugins.gradle.org"), downloads: []string{"plugins-artifacts.gradle.org", "services.gradle.org", "dl.google.com"},
		markers: []marker{{"gradlew", "./gradlew dependencies"}},
	}, {
		programs: []string{"gem", "bundle"}, names: `BUNDLE_MIRROR__|^- `, replaces: `BUNDLE_MIRROR__`,
		files: []settingsFile{
			{path: home + "/.gemrc"},
			{path: home + "/.bundle/config", variable: "BUNDLE_USER_CONFIG", logins: `^BUNDLE_\w+__[A-Z]+: "?[^"/]*"?$`},
		},
		variables: []string{"bundle_mirror__"}, defaults: []string{"rubygems.org", "index.rubygems.org"},
		markers: []marker{{"Gemfile", "bundle install"}},
	}, {
		programs: []string{"composer"}, names: `"url"`, replaces: `"packagist(\.org)?"\s*:`,
		files:    files(at("COMPOSER_HOME", config+"/composer")+"/config.json", home+"/.composer/config.json"),
		defaults: []string{"repo.packagist.org"}, markers: []marker{{"composer.json", "composer install"}},
	}, {
		programs: []string{"dotnet"}, names: `<add `, replaces: `<clear`,
		files:    files(home+"/.nuget/NuGet/NuGet.Config", config+"/NuGet/NuGet.Config"),
		defaults: []string{"api.nuget.org"}, downloads: []string{"globalcdn.nuget.org"},
		markers: []marker{{"", "dotnet restore"}},
	}, {
		programs: []string{"dart", "flutter"}, names: "URL", replaces: "PUB_HOSTED_URL", variables: []string{"pub_hosted_url"},
		defaults: []string{"pub.dev"}, markers: []marker{{"pubspec.yaml", "dart pub get"}},
	}, {
		programs: []string{"mix"}, names: "MIRROR", replaces: "HEX_MIRROR", variables: []string{"hex_mirror"},
		defaults: []string{"repo.hex.pm"}, downloads: []string{"builds.hex.pm"},
		markers: []marker{{"mix.exs", "mix deps.get"}},
	}}
}

const userSettingsVariable = "npm_config_userconfig"

func npmrcOf(home string) string {
	if moved := cmp.Or(os.Getenv(userSettingsVariable), os.Getenv("NPM_CONFIG_USERCONFIG")); filepath.IsAbs(moved) {
		return moved
	}
	return home + "/.npmrc"
}

// marker returns the first of m's that one of the folders holds.
func (m manager) marker(dirs ...string) (marker, bool) {
	for _, mark := range m.markers {
		for _, dir := range dirs {
			if _, err := os.Stat(filepath.Join(dir, mark.file)); err == nil {
				return mark, true
			}
		}
	}
	return marker{}, false
}
