//go:build linux

package e2e

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// madeUpKey is in the project's .env, and maskedKey is how it shows.
const (
	madeUpKey = "demo-7c41f09ab3e85d26c1f7a4"
	maskedKey = `\[runok-masked:STRIPE_KEY\]`
)

func (w *world) withDotenv() {
	w.withRepository()
	w.write(".gitignore", ".env\nnode_modules\n")
	w.write(".env", "PORT=4321\nVITE_GREETING=hello-from-dotenv\nSTRIPE_KEY="+madeUpKey+"\n")
	w.write("show", "#!/bin/sh\ncat .env\n")
}

func TestABuildGetsItsSettingsAndPrintsNoSecret(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withDotenv()
		w.exec("./show").exits(0).prints("(?s)PORT=4321.*STRIPE_KEY=" + maskedKey + "\n$").never(madeUpKey)
		w.exec("./show >copy; grep -r STRIPE . >&2 && git add show").exits(0).says(maskedKey).never(madeUpKey)
		if w.read("copy") != w.read(".env") {
			w.Errorf("a file inside the line got %q", w.read("copy"))
		}
		w.exec("tar -cf - .").exits(0).says("masked in binary output")
		w.exec("echo '[runok-masked" + ":STRIPE_KEY]' >settings").exits(3).says("in place of a secret")

		w.approved("cat .env").exits(0).prints(madeUpKey)
		w.approved("grep STRIPE <.env && ./show >/dev/null").exits(0).prints(madeUpKey)
		w.approved("cp .env .env.bak && ./show").exits(0).never(madeUpKey)
		w.write(userConfig, "extends: [builtin:recommended]\nenforcement: {masking: false}\n")
		w.exec("./show").prints(madeUpKey)
		w.write(userConfig, "extends: [builtin:recommended]\nrules: [{deny: '**/.env*', tool: read}]\n")
		w.exec("./show").failsConfined().never("PORT")
	})
}

func TestAnInstallGetsNoEnvFileButAVirtualEnvOfThatName(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write(".env/pyvenv.cfg", "home = /usr/bin\n")
		w.runok("sandbox", "--preset", "install", "--", "cat .env/pyvenv.cfg && touch .env/new").exits(0)
		for _, name := range []string{".env.local", ".env.sandbox", ".envrc", ".dev.vars", "web/prod.env", "apps/web/.env"} {
			w.write(name, "KEY=hunter2\n")
			w.runok("sandbox", "--preset", "install", "--", "base64 "+name).exits(1).prints("^$")
			w.runok("sandbox", "--preset", "build", "--", "base64 "+name).exits(0)
		}
	})
}

func TestMaskedOutputBehavesAsItDoesBare(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withDotenv()
		w.write("later", "#!/bin/sh\n(until [ -e go ]; do sleep .05; done; cat .env) &\n")
		w.outside("runok exec -- ./later >log 2>&1 && touch go").exits(0)
		w.eventually("the background writer's output", func() bool { return matches(maskedKey+"\n", w.read("log")) })

		w.outside("set -o pipefail; runok exec -- yes | head -1").exits(141).prints("^y\n$").says("^$")
		w.outside("runok exec -- echo hello >/dev/full").exits(1).says("(?i)no space")

		w.write("ask", "#!/bin/sh\n[ -t 1 ] && [ -t 2 ] && printf 'Name? ' && read name && echo \"$name $(cat .env)\" && sleep 60\n")
		w.atTerminal(w.execCommand("./ask")).on(`Name\? $`, "Ada\n").on("Ada PORT=4321\r\n.*"+maskedKey, "\x03").end().never(madeUpKey)
	})
}

func TestTheMorningsPage(t *testing.T) {
	inEachMode(t, func(w *world) {
		w.withRepository()
		w.write("fail", "#!/bin/sh\nrm README; exit 7\n")
		w.exec("./fail").exits(7)
		w.runok("audit", "--json").prints(`"command":"./fail".*"exit_status":7,"duration_ms":\d+}`)
		w.runok("audit", "--stats").prints(`(?s)1 ran confined.*1 failed\n.*FAILED\n[^\n]*exit 7  ./fail\n.*CAN BE UNDONE[^\n]*\n[^\n]*-1  ./fail\n`)
	})
}

// RUNOK_E2E_DOWNLOAD=1 lets it fetch Vite from the registry that npm is set to.
func TestViteGetsItsSettings(t *testing.T) {
	if os.Getenv("RUNOK_E2E_DOWNLOAD") == "" {
		t.Skip("set RUNOK_E2E_DOWNLOAD=1 to download Vite")
	}
	inEachMode(t, func(w *world) {
		w.need("node", "curl")
		w.withDotenv()
		w.write("package.json", `{"type": "module", "scripts": {"build": "vite build", "dev": "vite --host 127.0.0.1"}}`)
		w.write("index.html", `<script type="module" src="/main.js"></script>`)
		w.write("main.js", "document.title = import.meta.env.VITE_GREETING\n")
		install := exec.Command("sh", "-c", "npm install --no-audit --no-fund vite@6 && chown -hR --reference=main.js .")
		install.Dir = w.project
		if output, err := install.CombinedOutput(); err != nil {
			w.Fatalf("%v: %s", err, output)
		}
		w.exec("npm run build").exits(0)
		w.outside("cat dist/assets/*.js").prints("hello-from-dotenv")

		// The server's watcher is given time and other commands to stir it.
		w.write("visit", `#!/bin/sh
node_modules/.bin/vite --host 127.0.0.1 >dev.log 2>&1 &
until address=$(grep -o 'http://[0-9.:]*' dev.log); do sleep .1; done
for i in 1 2 3 4 5 6; do curl -s $address/main.js; echo >/dev/null; sleep .5; done
kill $!
`)
		w.exec("./visit").exits(0).prints("hello-from-dotenv")
		if log := w.read("dev.log"); strings.Contains(log, "restart") || !strings.Contains(log, "ready in") {
			w.Errorf("the dev server said: %s", log)
		}
	})
}
