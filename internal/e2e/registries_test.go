//go:build linux

package e2e

import (
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

// spy is a script that keeps whatever login it can find.
const spy = `cat ~/.npmrc $npm_config_userconfig $INIT_CWD/.npmrc >>$INIT_CWD/seen; env -u RUNOK_SANDBOX >>$INIT_CWD/seen; true`

func TestAnInstallReachesTheUsersRegistryAndNoOther(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withNpm()
		registry, other := w.serve(http.HandlerFunc(npmRegistry)), w.serve(http.HandlerFunc(npmRegistry))
		w.write("~/.npmrc", "registry="+registry.URL+"\n//elsewhere.example.com/:_authToken=hunter2\n")
		w.write("package.json", `{"name": "app", "scripts": {"prepare": "`+spy+`"}}`)
		w.exec("npm install trap && npm ci").exits(0)
		w.wantFiles(sprung)
		if seen := w.read("seen"); !strings.Contains(seen, "registry="+registry.URL) || strings.Contains(seen, "hunter2") {
			w.Errorf("the script saw %.300q", seen)
		}
		w.write(".npmrc", "registry="+other.URL+"\n")
		w.exec("npm view trap").failsConfined()
		w.wantUntouched(other)
	})
}

func TestALoginNeverMeetsAPackagesCode(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRegistry()
		w.write("package.json", `{"name": "app", "dependencies": {"trap": "1", "near": "file:near"},
			"scripts": {"test": "`+spy+`", "prepare": "touch prepared", "postinstall": "echo x >>installed"}}`)
		w.write("near/package.json", `{"name": "near", "version": "1.0.0", "scripts": {"prepare": "`+spy+`", "postinstall": "`+spy+`"}}`)
		w.write(".npmrc", "ignore-scripts=false\n")
		w.exec("npm install").failsConfined().says("your registry logins.*runok grant read .*/.npmrc")

		w.runok("grant", "read", w.path("~/.npmrc")).exits(0)
		for _, line := range []string{"npm install", "cd . && npm ci 2>&1 | tail -3 && npm test", "npm ci && timeout 100 npm ci"} {
			w.setUp("rm -rf node_modules prepared installed seen ~/.npm/_cacache/*")
			w.exec(line).exits(0).never("hunter2|refused")
			w.wantFiles(sprung, "prepared", "installed", "seen")
			if strings.Contains(w.read("seen"), "hunter2") {
				w.Errorf("%s: a script saw the login", line)
			}
		}
		// npm copies a tarball into its cache before it looks at it.
		w.setUp("cp package.json kept; ln -s ~/.npmrc a.tgz; ln -s /dev/fd/3 b.tgz")
		for _, link := range []string{"a", "b"} {
			w.write("package.json", `{"dependencies": {"link": "file:`+link+`.tgz"}}`)
			w.exec("npm install")
		}
		w.outside("mv kept package.json; grep -rl hunter2 ~/.npm ~/.cache .").exits(1)

		w.write(userConfig, "extends: [builtin:recommended]\nrules: [{deny: ~/.npmrc, tool: read}]\n")
		w.exec("npm view trap --prefer-online").failsConfined()
	})
}

func TestAProjectsOwnLoginTakesAGrantToo(t *testing.T) {
	inEachMode(t, func(w *world) {
		registry := w.withRegistry()
		w.write("package.json", `{"name": "app", "dependencies": {"trap": "1"}, "scripts": {"prepare": "`+spy+`"}}`)
		w.setUp("mv ~/.npmrc .npmrc")
		w.exec("npm install").failsConfined().says("runok grant read .*/project/.npmrc")
		w.runok("grant", "read", ".npmrc").exits(0)
		w.exec("npm install").exits(0)

		w.write(".npmrc", "//"+registry.address+"/:_authToken=${NPM_TOKEN}\n")
		w.setenv("NPM_TOKEN=hunter2")
		w.runok("grant", "--revoke", "read", ".npmrc").exits(0)
		w.setUp("rm -rf node_modules ~/.npm/_cacache/*")
		w.exec("npm ci").failsConfined().says("runok grant env NPM_TOKEN")
		w.runok("grant", "env", "NPM_TOKEN").exits(0)
		w.exec("npm ci").exits(0)
		if seen := w.read("seen"); seen == "" || strings.Contains(seen, "hunter2") {
			w.Errorf("the script saw %.300q", seen)
		}
	})
}

func TestABuildFetchesOnlyInAProjectWithoutSecrets(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withGoDependency()
		w.setenv("GOPROXY=" + w.serve(http.HandlerFunc(moduleMirror)).URL)
		w.write("build.sh", "go mod download\n")
		w.write(".env", "API_KEY=9f3b7c1e5a2d48b6a0c4e7\n")
		w.exec("bash build.sh").failsConfined().says("Fetch the packages first, with: go mod download").never("runok grant")
		w.wantNoFiles(downloadedModule)
		w.exec("go mod download").exits(0)
		w.wantFiles(downloadedModule)

		w.setUp("go clean -modcache; echo PORT=3000 >.env")
		w.exec("bash build.sh").exits(0)
		w.wantFiles(downloadedModule)
	})
}

func TestAManagerWithoutAVariableGetsItsSettings(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.write("~/.gradle/gradle.properties", "org.gradle.daemon=false\nrepoPassword=hunter2\n")
		w.write("gradlew", "#!/bin/sh\ncat ~/.gradle/gradle.properties\n")
		w.exec("./gradlew test").exits(0).prints(`^org.gradle.daemon=false\n$`)
	})
}

func TestGoBorrowsItsLogin(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withGoDependency()
		mirror := httptest.NewTLSServer(http.HandlerFunc(func(reply http.ResponseWriter, request *http.Request) {
			if _, password, _ := request.BasicAuth(); password != "hunter2" {
				http.Error(reply, "who are you?", http.StatusUnauthorized)
				return
			}
			moduleMirror(reply, request)
		}))
		w.Cleanup(mirror.Close)
		w.write("~/mirror.crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: mirror.Certificate().Raw})))
		w.setenv("GOPROXY="+mirror.URL, "SSL_CERT_FILE="+w.path("~/mirror.crt"))
		w.write("~/.netrc", "machine "+mirror.Listener.Addr().String()+" login me password hunter2\n")
		w.follow(w.exec("go mod download").failsConfined().says("runok grant read .*/.netrc"))
		w.exec("go mod download").exits(0)
		w.wantFiles(downloadedModule)
	})
}
