# The paths, sandboxes and guards that the other packs share. It has no rules.
#
# Every preset can write the workspace, so merging them takes no part of it away.
definitions:
  paths:
    # What git, gh and glab sign and log in with.
    git-secrets:
      - ~/.ssh
      - ${GNUPGHOME:-~/.gnupg}
      - ~/.netrc
      - ~/.git-credentials
      - ${XDG_CONFIG_HOME:-~/.config}/git/credentials
      - ${XDG_CONFIG_HOME:-~/.config}/{gh,glab-cli,hub}
      - ~/Library/Keychains
    # What package managers log in with.
    registry-secrets:
      - ~/.{npmrc,pypirc}
      - ${CARGO_HOME:-~/.cargo}/credentials{,.toml}
    home-secrets:
      - ~/.{aws,azure,kube,oci,vault-token,pgpass,my.cnf,s3cfg,password-store,env}
      - ~/.{bash,zsh,python,psql,mysql,node_repl}_history
      - ~/.docker/config.json
      - ~/.gem/credentials
      - ~/.terraform.d/credentials.tfrc.json
      - ~/.claude/.credentials.json
      - ~/.claude.json
      - ~/.codex/auth.json
      - ~/.gemini/oauth_creds.json
      - ~/.mozilla
      - /etc/shadow{,-}
      - ${XDG_CONFIG_HOME:-~/.config}/{gcloud,github-copilot,op,sops,rclone,doctl,google-chrome,chromium}
      - ${XDG_DATA_HOME:-~/.local/share}/{keyrings,opencode/auth.json}
      - ~/Library/Application Support/{Google/Chrome,Firefox}
    # The glob leaves out .env.example, .env.sample, .env.template, .env.dist and .env.test.
    project-secrets:
      - '**/.env{,.[!dest]*,.dev*,.db*,.docker*,.sec*,.st*,.test.local}'
    # Finding them at any depth would cost each build a walk of the whole project.
    # The packages in node_modules are left out: some ship a .env.
    shallow-project-secrets:
      - '{,*/,{[!n]*,n[!o]*,no[!d]*}/*/}.env{,.[!dest]*,.dev*,.db*,.docker*,.sec*,.st*,.test.local}'
    # A command that names one of these asks. No sandbox searches for them.
    named-secrets:
      - '/**/.env{,.[!dest]*,.dev*,.db*,.docker*,.sec*,.st*,.test.local}'
      - '/**/{.ssh,.gnupg,.aws,.netrc,.git-credentials,.pgpass,.pypirc}'
      - '/**/id_{rsa,dsa,ecdsa,ed25519}'
      - '/**/{credentials.json,secrets.json,secrets.yml,secrets.yaml,*.tfstate}'
      - '/**/*.{pem,key,p12,pfx,jks,kdbx}'
      - '/proc/**/{environ,mem,kcore,root,cwd}'
      - /dev/{mem,sd*,vd*,xvd*,nvme*,disk*,rdisk*,mapper}
      - /etc/{gshadow,ssl/private}
      - /run/secrets
    # Each would run a command outside the sandbox, or log in for it.
    service-sockets:
      - /run/{docker.sock,podman,containerd}
      - ~/.docker/{run,desktop}
      - ${XDG_RUNTIME_DIR}/{bus,systemd,docker.sock,podman,gnupg,keyring,gcr,openssh_agent}
      - ${SSH_AUTH_SOCK}
      - /tmp/tmux-[0-9]*

    # The project, the temp folders and the tools' caches. No folder on PATH.
    workspace:
      - .
      - /tmp
      - ${TMPDIR}
      - /var/folders
      - /dev/shm
      - ~/Library/Caches
      - ${GOCACHE:-${XDG_CACHE_HOME:-~/.cache}/go-build}/
      - ${GOMODCACHE:-${GOPATH:-~/go}/pkg/mod}
      - ${GOTMPDIR}
      - ${XDG_CONFIG_HOME:-~/.config}/go/telemetry
      - ${GOLANGCI_LINT_CACHE:-${XDG_CACHE_HOME:-~/.cache}/golangci-lint}/
      - ${XDG_CACHE_HOME:-~/.cache}/staticcheck/
      - ${XDG_CACHE_HOME:-~/.cache}/gopls
      - ${MISE_CACHE_DIR:-${XDG_CACHE_HOME:-~/.cache}/mise}
      - ${MISE_STATE_DIR:-${XDG_STATE_HOME:-~/.local/state}/mise}
      - ${npm_config_cache:-~/.npm}/
      - ${XDG_CACHE_HOME:-~/.cache}/yarn
      - ${XDG_CACHE_HOME:-~/.cache}/pnpm
      - ${XDG_CACHE_HOME:-~/.cache}/pip
      - ${UV_CACHE_DIR:-${XDG_CACHE_HOME:-~/.cache}/uv}
      - ${XDG_CACHE_HOME:-~/.cache}/pypoetry
      - ${XDG_CACHE_HOME:-~/.cache}/ccache
      - ${CARGO_HOME:-~/.cargo}/registry
      - ${CARGO_HOME:-~/.cargo}/git
      - ${CARGO_TARGET_DIR}
    # What ssh and gpg write when they log in or sign.
    git-state:
      - ~/.ssh/known_hosts
      - ${GNUPGHOME:-~/.gnupg}
      - ${XDG_RUNTIME_DIR}/gnupg

    # Whoever writes one of these runs code later, outside the sandbox.
    run-later:
      - .git/{hooks,commondir,config.worktree}
      - .git/worktrees/*/config.worktree
      - .git/modules/{*,*/*}/{config,hooks}
      - ${GNUPGHOME:-~/.gnupg}/*.conf
      # For a home folder that lies in a temp folder, as in some containers.
      - ~/.{bashrc,bash_profile,profile,zshrc,zshenv,zprofile,gitconfig,config/git,local/bin}
      - ${MISE_STATE_DIR:-${XDG_STATE_HOME:-~/.local/state}/mise}/trusted-configs
    # The same, but a repository may track them, so git must be able to write them.
    tracked-run-later: [.husky, .githooks, .mcp.json]

  sandbox:
    build:
      fs:
        read:
          deny: ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:shallow-project-secrets>', '<path:service-sockets>']
        write:
          allow: ['<path:workspace>']
          deny: [.git/config, '<path:run-later>', '<path:tracked-run-later>']
      network: {allow: false, loopback: true}
      env: &secret-variables
        deny: ['*_TOKEN', '*_SECRET', '*_SECRET_*', '*_API_KEY', '*_APIKEY', '*_ACCESS_KEY', '*_PRIVATE_KEY', '*PASSWORD', '*_PASSPHRASE']
      exec: {check: true}

    git:
      fs:
        read: {deny: ['<path:home-secrets>', '<path:registry-secrets>']}
        write:
          allow: ['<path:workspace>', '<path:git-state>']
          deny: [.git/config, '<path:run-later>']
    # For the git commands that record a branch's upstream or name.
    git-config:
      fs:
        read: {deny: ['<path:home-secrets>', '<path:registry-secrets>']}
        write:
          allow: ['<path:workspace>', '<path:git-state>']
          deny: ['<path:run-later>']

    # The next three keep the network, and the first two git's credentials, for
    # the other commands of their line.
    edit:
      fs:
        write:
          allow: ['<path:workspace>', '<path:git-state>']
          deny: [.git/config, '<path:run-later>']
    hide-project-secrets:
      fs:
        read: {deny: ['<path:project-secrets>']}
        write: &workspace
          allow: ['<path:workspace>']
          deny: [.git/config, '<path:run-later>']
    hide-secrets:
      fs:
        read: {deny: ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:project-secrets>']}
        write: *workspace
      env: *secret-variables

  guards:
    files:
      secrets: &secrets ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:project-secrets>', '<path:named-secrets>']
      protected: &protected ['/**/.git', '<path:run-later>', '<path:tracked-run-later>']
      project_reads: hide-project-secrets
      other_reads: hide-secrets
      writes: edit
    # A repository that a build made may have a config that runs programs.
    git-reads:
      secrets: *secrets
      protected: *protected
      project_reads: hide-project-secrets
      other_reads: build
      writes: edit
