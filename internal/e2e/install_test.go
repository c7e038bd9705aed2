//go:build linux

package e2e

import (
	"net/http"
	"testing"
)

func (w *world) withInstallPack(registries string) {
	w.write(userConfig, "extends: [builtin:recommended, builtin:install]\ndefinitions: {vars: {registries: {values: ["+registries+"]}}}\n")
}

const sprung = "node_modules/trap/sprung"

func TestAnInstallRunsNoScripts(t *testing.T) {
	inEachMode(t, func(w *world) {
		registry := w.withRegistry()
		w.write("package.json", `{"name": "app", "scripts": {"prepare": "touch prepared"}}`)
		// A repository can't turn them back on.
		w.write(".npmrc", "ignore-scripts=false\n")
		w.withInstallPack("'" + registry.address + "'")
		for _, line := range []string{"npm install -D trap | tail -3", "npm ci"} {
			w.exec(line).exits(0)
			w.wantFiles("node_modules/trap/package.json", "node_modules/trap/.env")
			w.wantNoFiles(sprung, "prepared")
		}
		for _, line := range []string{"npm ci --no-ignore-scripts", "npm_config_ignore_scripts=false npm ci", "npm rebuild"} {
			w.exec(line).exits(3)
		}
		for _, secret := range []string{".env", "apps/web/.env.local", "~/.ssh/key"} {
			w.write(secret, "hunter2")
			w.runok("sandbox", "--preset", "locked-install", "--", "cat "+secret).failsConfined().never("hunter2")
		}
		w.outside("npm ci").exits(0)
		w.wantFiles(sprung, "prepared")
	})
}

func TestAnInstallReachesOnlyTheNamedRegistry(t *testing.T) {
	inEachMode(t, func(w *world) {
		registry, other := w.withRegistry(), w.serve(http.HandlerFunc(npmRegistry))
		w.write("package.json", `{"name": "app"}`)
		w.write(userConfig, "extends: [builtin:recommended, builtin:install]")
		w.refuses("npm install trap", registry.address)
		w.wantUntouched(registry)

		w.withInstallPack("'" + registry.address + "'")
		w.refuses("npm install "+other.URL+"/trap.tgz", other.address)
		w.refuses("npm install --registry="+other.URL+" trap", other.address)
		w.wantUntouched(other)
		w.outside("npm install " + other.URL + "/trap.tgz").exits(0)
	})
}

func TestAGoDownloadFromAColdCache(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withGoDependency()
		w.setenv("GOPROXY=http://mirror.localhost:" + w.serve(http.HandlerFunc(moduleMirror)).port)
		w.withInstallPack("mirror.localhost")
		w.exec("go mod download").exits(0)
		w.wantFiles(downloadedModule)
	})
}

func TestACargoFetchServesALaterBuild(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withCargo()
		s := w.serve(http.HandlerFunc(crateRegistry))
		w.write("~/.cargo/config.toml", "[registries.own]\nindex = \"sparse+"+s.URL+"/\"\n")
		w.write("Cargo.toml", "[package]\nname = \"app\"\nversion = \"0.1.0\"\n[dependencies]\ndep = {version = \"1\", registry = \"own\"}\n")
		w.write("src/lib.rs", "extern crate dep;\n")
		w.withInstallPack("'" + s.address + "'")
		w.exec("cargo fetch").exits(0)
		w.builds("cargo build").says("Compiling dep")
	})
}

func TestALockedInstallAndTheTestsShareALine(t *testing.T) {
	inEachMode(t, func(w *world) {
		registry := w.withRegistry()
		w.write("package.json", `{"name": "app", "scripts": {"test": "touch tested"}}`)
		w.withInstallPack("'" + registry.address + "'")
		w.exec("npm install trap && npm test").exits(0)
		w.wantFiles("node_modules/trap/package.json", "tested")
		w.wantNoFiles(sprung)
	})
}
