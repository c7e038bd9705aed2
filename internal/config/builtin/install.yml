# Lets packages be installed unasked only from the hosts that you name, and with no
# lifecycle scripts. It is not part of builtin:recommended. To use it:
#
#   extends: [builtin:recommended, builtin:install]
#   definitions:
#     vars:
#       registries: {values: [registry.example.com]}
extends: [builtin:ask-installs]

definitions:
  paths:
    # What only an install writes.
    package-stores:
      - ${GOMODCACHE:-${GOPATH:-~/go}/pkg/mod}/
      - ${GOPATH:-~/go}/pkg/sumdb/
      - ${PNPM_HOME:-${XDG_DATA_HOME:-~/.local/share}/pnpm}/
      - ~/Library/pnpm
      - ~/.yarn/berry
      - ${CARGO_HOME:-~/.cargo}/registry/
  sandbox:
    locked-install:
      description: Installs from the named hosts, with their logins and without scripts
      scope: command
      fs:
        read:
          deny: ['<path:home-secrets>', '<path:git-secrets>', '<path:shallow-project-secrets>', '<path:service-sockets>']
        write:
          allow: ['<path:workspace>', '<path:package-stores>']
          deny: [.git/config, '<path:run-later>', '<path:tracked-run-later>', '<path:cached-run-later>']
        protect_repositories: true
      network:
        hosts: {allow: ['<var:registries>']}
      exec: {check: true, install_scripts: false}

rules:
  # An option could turn the scripts back on, in many spellings, so only these
  # are known to be harmless.
  - allow: 'npm|pnpm|yarn install|i|ci|add *'
    when: >-
      flags.all(f, f in ["D", "E", "O", "P", "w", "dev", "exact", "filter", "workspace", "workspaces", "registry",
        "save", "save-dev", "save-exact", "save-optional", "save-peer", "save-prod", "no-save", "package-lock-only",
        "omit", "include", "prod", "production", "frozen-lockfile", "immutable", "legacy-peer-deps",
        "offline", "prefer-offline", "no-audit", "no-fund", "no-progress", "silent", "quiet", "verbose", "loglevel"]
        || f == "ignore-scripts" && flags[f] == null && !("false" in args))
    guard: files
    sandbox: locked-install
    overrides_builtin: true
    tests:
      - allow: 'npm ci'
      - allow: 'npm install -D --save-exact left-pad@1'
      - allow: 'npm install --ignore-scripts --omit=dev'
      - allow: 'pnpm install --frozen-lockfile'
      - ask: 'npm install --ignore-scripts=false'
      - ask: 'npm install --ignore-scripts false'
      - ask: 'npm install --ign=false'
      - ask: 'env -i npm install'
      - ask: 'npm_config_ignore_scripts=false npm install'
      - ask: 'npm install -g left-pad'
      - ask: 'npm publish'
  # This also makes an install ask when one of its words is unknown.
  - deny: 'npm|pnpm|yarn install|i|ci|add --no-ignore-scripts *'
    message: Installs run without lifecycle scripts
    fix_suggestion: install without this option, then ask to run `npm rebuild PACKAGE`
    tests:
      - deny: 'npm ci --no-ignore-scripts'
      - ask: 'npm install $OPTIONS'
      - ask: 'cat list | xargs npm install'

  - allow: '"go get"|"go mod download"|"go mod tidy" *'
    guard: files
    sandbox: locked-install
    overrides_builtin: true
    tests:
      - allow: 'go mod download'
      - allow: 'go get example.com/lib@v1.2.0'
      - ask: 'go install example.com/tool@latest'

  - allow: 'cargo fetch|add|update *'
    guard: files
    sandbox: locked-install
    overrides_builtin: true
    tests:
      - allow: 'cargo fetch --locked'
      - ask: 'cargo install some-tool'
