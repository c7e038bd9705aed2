# The paths, sandboxes and guards that the other packs share. It has no rules.
definitions:
  vars:
    # Hosts that an install may reach, beside the registries of your package managers.
    registries: {values: []}

  paths:
    # What git, gh and glab sign and log in with.
    git-secrets:
      - ~/.ssh
      - ${GNUPGHOME:-~/.gnupg}
      - ~/.netrc
      - ~/.git-credentials
      - ${XDG_CONFIG_HOME:-~/.config}/git/credentials
      - ${XDG_CONFIG_HOME:-~/.config}/{gh,glab-cli,hub}
      - ~/Library/{Keychains,Application Support/glab-cli}
    # What package managers log in with.
    registry-secrets:
      - ~/.{npmrc,pypirc}
      - ${CARGO_HOME:-~/.cargo}/credentials{,.toml}
      - ~/Library/Application Support/{pypoetry/auth.toml,dart/pub-credentials.json}
    home-secrets:
      - ~/.{aws,azure,kube,oci,vault-token,pgpass,my.cnf,s3cfg,password-store,env}
      - ~/.{boto,databrickscfg,terraformrc,sentryclirc,mylogin.cnf,fly/config.yml,pulumi/credentials.json,supabase/access-token}
      - ~/.{bash,zsh,python,psql,mysql,sqlite,rediscli,node_repl}_history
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
      - ${XDG_CONFIG_HOME:-~/.config}/{stripe,netlify,ngrok,hcloud,.wrangler/config,containers/auth.json,configstore/firebase-tools.json}
      - ${XDG_DATA_HOME:-~/.local/share}/{keyrings,opencode/auth.json,com.vercel.cli,fish/fish_history}
      - ${XDG_CACHE_HOME:-~/.cache}/huggingface/{token,stored_tokens}
      - ~/Library/Application Support/{Google/Chrome,Firefox,Chromium,BraveSoftware,Microsoft Edge,Arc}
      - ~/Library/Application Support/{sops,doctl,com.vercel.cli,ngrok,1Password,Bitwarden,Bitwarden CLI}
      - ~/Library/{Cookies,Preferences/netlify,Preferences/.wrangler}
    # The glob leaves out .env.example, .sample, .template, .dist, .defaults, .schema and .test,
    # their kin such as sample.env, and the words process.env and import.meta.env.
    project-secrets:
      - '**/{.env{,rc,rc.local,.[!dest]*,.d[!ei]*,.de[!f]*,.e[!x]*,.s[!ac]*,.sa[!m]*,.test?*},.dev.vars,{[!.eipst]*,p[!r]*,pr[!o]*,prod*,s[!a]*,test*}.env}'
    # Finding them at any depth would cost each install a walk of the whole project.
    # The packages in node_modules are left out: some ship a .env.
    shallow-project-secrets:
      - '{,*/,{[!n]*,n[!o]*,no[!d]*}/*/}{.env{,rc,rc.local,.[!dest]*,.d[!ei]*,.de[!f]*,.e[!x]*,.s[!ac]*,.sa[!m]*,.test?*},.dev.vars,{[!.eipst]*,p[!r]*,pr[!o]*,prod*,s[!a]*,test*}.env}'
    # A command that names one of these asks. No sandbox searches for them.
    named-secrets:
      - '/**/{.env{,rc,rc.local,.[!dest]*,.d[!ei]*,.de[!f]*,.e[!x]*,.s[!ac]*,.sa[!m]*,.test?*},.dev.vars,{[!.eipst]*,p[!r]*,pr[!o]*,prod*,s[!a]*,test*}.env}'
      - '/**/{.ssh,.gnupg,.aws,.netrc,.git-credentials,.pgpass,.pypirc}'
      - '/**/id_{rsa,dsa,ecdsa,ed25519}'
      - '/**/{credentials.json,secrets.{json,yml,yaml,toml},service{-a,_a,A}ccount*.json,client_secret*.json,kubeconfig,.vault_pass*}'
      - '/**/*.{pem,key,p8,p12,pfx,ppk,jks,keystore,kdbx,tfstate,tfstate.backup}'
      - ${XDG_STATE_HOME:-~/.local/state}/runok/undo
      # Builds need these, so they are only masked.
      - ~/.{m2/settings.xml,m2/settings-security.xml,gradle/gradle.properties}
      - '/proc/**/{environ,mem,kcore,root,cwd}'
      - /dev/{mem,sd*,vd*,xvd*,nvme*,disk*,rdisk*,mapper}
      - /etc/{gshadow,ssl/private}
      - /run/secrets
    # Each would run a command outside the sandbox, or log in for it.
    service-sockets:
      - /run/{docker.sock,podman,containerd,WSL}
      - /var/run/docker.sock
      - ~/.docker/{run,desktop}
      - ~/.{colima,lima,orbstack/run,rd/docker.sock}
      - ~/Library/{Containers/com.docker.docker,Application Support/rancher-desktop}
      - ${XDG_RUNTIME_DIR}/{bus,systemd,docker.sock,podman,gnupg,keyring,gcr,openssh_agent}
      - ${TMPDIR}/podman
      - ${SSH_AUTH_SOCK}
      - /tmp/tmux-[0-9]*

    # The temp folders. Git LFS needs its own even for `git diff`.
    scratch: [/tmp, '${TMPDIR}', /dev/shm, .git/lfs]
    # The project, the temp folders and the tools' caches. No folder on PATH.
    workspace:
      - .
      - /tmp
      - ${TMPDIR}
      - /dev/shm
      - ${GOCACHE:-${OS_CACHE_DIR}/go-build}/
      - ${GOMODCACHE:-${GOPATH:-~/go}/pkg/mod}
      - ${GOTMPDIR}
      - ${XDG_CONFIG_HOME:-~/.config}/go/telemetry
      - ${GOLANGCI_LINT_CACHE:-${OS_CACHE_DIR}/golangci-lint}
      - ${OS_CACHE_DIR}/staticcheck
      - ${OS_CACHE_DIR}/gopls
      - ${MISE_CACHE_DIR:-${OS_CACHE_DIR}/mise}
      - ${MISE_STATE_DIR:-${XDG_STATE_HOME:-~/.local/state}/mise}
      - ${npm_config_cache:-~/.npm}/
      - ${OS_CACHE_DIR}/yarn
      - ${OS_CACHE_DIR}/pnpm
      - ${OS_CACHE_DIR}/pip
      - ${UV_CACHE_DIR:-${XDG_CACHE_HOME:-~/.cache}/uv}
      - ${OS_CACHE_DIR}/pypoetry
      - ${OS_CACHE_DIR}/ccache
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
      - .{hg/hgrc,sl/config,jj/repo/config.toml}
      - ${GNUPGHOME:-~/.gnupg}/*.conf
      # For a home folder that lies in a temp folder, as in some containers.
      - ~/.{bashrc,bash_profile,profile,zshrc,zshenv,zprofile,gitconfig,config/git,local/bin}
      - ${MISE_STATE_DIR:-${XDG_STATE_HOME:-~/.local/state}/mise}/trusted-configs
      - ${TMPDIR}/xcrun_db
    # The same, but a repository may track them, so git must be able to write them.
    tracked-run-later:
      - .{husky,githooks,mcp.json}
      - .{agents,claude,codex,cursor,gemini,github}/{agents,commands,hooks,skills}
      - .{cursor,github,vscode}/mcp.json
      - .gemini/extensions
      - .opencode/{agent,command,skill,tool}{,s}
      - .{vscode,zed}/{tasks,launch,debug,settings}.json
      - .idea/{runConfigurations,workspace.xml,watcherTasks.xml}
    # The parts of the caches from which programs start outside.
    cached-run-later:
      - ${npm_config_cache:-~/.npm}/_npx
      - ${OS_CACHE_DIR}/pnpm/dlx
      # This folder is on PATH. The glob leaves out the store, and the _tmp_ folder by which pnpm picks it.
      - ${PNPM_HOME:-${XDG_DATA_HOME:-~/.local/share}/pnpm}/{[!s_]*,s{,[!t]*},st{,[!o]*},sto{,[!r]*},stor{,[!e]*,e?*},_{,[!t]*}}
      - ~/Library/pnpm/{[!s_]*,s{,[!t]*},st{,[!o]*},sto{,[!r]*},stor{,[!e]*,e?*},_{,[!t]*}}
      - ${UV_CACHE_DIR:-${XDG_CACHE_HOME:-~/.cache}/uv}
      - ${GRADLE_USER_HOME:-~/.gradle}/{init.d,init.gradle,init.gradle.kts,gradle.properties}
      - ${GRADLE_USER_HOME:-~/.gradle}/wrapper/dists/*/*/*/init.d/*.gradle{,.kts}
      - ${PUB_CACHE:-~/.pub-cache}/{bin,global_packages}
      - ${CARGO_HOME:-~/.cargo}/{bin,config,config.toml,env,env.fish,env.nu,.crates.toml,.crates2.json}

  sandbox:
    read:
      description: Reads all but the home folder's secrets, and writes only temp folders
      scope: reader
      grants: all
      fs:
        read:
          deny: ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:service-sockets>']
        write: &only-temp
          allow: ['<path:scratch>']
          # The project or the home folder may lie in a temp folder.
          deny: [.git/config, '<path:run-later>', '<path:tracked-run-later>']
      network: {allow: false, project_servers: true}
      signals: {allow_project: true}
      env: &secret-variables
        deny: ['*_TOKEN', '*_SECRET', '*_SECRET_*', '*_API_KEY', '*_APIKEY', '*_ACCESS_KEY', '*_PRIVATE_KEY', '*PASSWORD', '*_PASSPHRASE',
          TOKEN, SECRET, 'SECRET_*', API_KEY, APIKEY, ACCESS_KEY, PRIVATE_KEY, '*_PASS', '*_PASSWD', '*_PAT', '*_AUTHTOKEN', MYSQL_PWD,
          '*_{MASTER,ENCRYPTION,SERVICE_ROLE,ADMIN,DEPLOY,SSH,AGE,OPENAI}_KEY', '{OPENAI,ANTHROPIC,STRIPE,SENDGRID,MAILGUN}_KEY',
          BW_SESSION, 'OP_SESSION_*']

    build:
      description: Writes the project and the tools' caches, and reaches the project's servers
      scope: shell
      grants: all
      fs:
        read:
          deny: ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:service-sockets>']
        <<: &project-code
          write:
            allow: ['<path:workspace>']
            deny: [.git/config, '<path:run-later>', '<path:tracked-run-later>', '<path:cached-run-later>']
          protect_repositories: true
          caches:
            go: ['${GOMODCACHE:-${GOPATH:-~/go}/pkg/mod}/', '${GOPATH:-~/go}/pkg/sumdb/', '${OS_CACHE_DIR}/staticcheck/',
              '${GOLANGCI_LINT_CACHE:-${OS_CACHE_DIR}/golangci-lint}/', '${OS_CACHE_DIR}/goimports',
              '${XDG_CONFIG_HOME:-~/.config}/go/telemetry/', ~/Library/Application Support/go/telemetry]
            # Its locks lie beside its programs.
            cargo: ['${CARGO_HOME:-~/.cargo}/']
            npm: ['${npm_config_cache:-~/.npm}/_cacache/', '${OS_CACHE_DIR}/node-gyp/', '${OS_CACHE_DIR}/prisma']
            pnpm|pnpm-lock.yaml: ['${PNPM_HOME:-${XDG_DATA_HOME:-~/.local/share}/pnpm}/', ~/Library/pnpm, '${OS_CACHE_DIR}/pnpm/']
            yarn|yarn.lock: [~/.yarn/berry/, '${OS_CACHE_DIR}/yarn/']
            bun: ['${BUN_INSTALL:-~/.bun}/install/cache/']
            deno: ['${DENO_DIR:-${OS_CACHE_DIR}/deno}/']
            pip|pip3: ['${OS_CACHE_DIR}/pip/', '${OS_CACHE_DIR}/pip-tools', '${OS_CACHE_DIR}/black', '${OS_CACHE_DIR}/pylint',
              '${OS_CACHE_DIR}/matplotlib', '${OS_CACHE_DIR}/pdm', '${OS_CACHE_DIR}/pipenv', '${XDG_DATA_HOME:-~/.local/share}/virtualenvs']
            poetry: ['${OS_CACHE_DIR}/pypoetry/']
            mvn|mvnw: [~/.m2/repository/, ~/.m2/wrapper/]
            gradle|gradlew|android/gradlew: ['${GRADLE_USER_HOME:-~/.gradle}/', ~/.konan]
            sbt: [~/.ivy2/, ~/.sbt/boot/, '${OS_CACHE_DIR}/coursier/']
            bundle: [~/.bundle/cache/, '${XDG_CACHE_HOME:-~/.cache}/gem/', '${XDG_CACHE_HOME:-~/.cache}/rubocop_cache/']
            composer: ['${COMPOSER_CACHE_DIR:-${OS_CACHE_DIR}/composer}/', ~/.composer/cache]
            dotnet: ['${NUGET_PACKAGES:-~/.nuget/packages}/', '${XDG_DATA_HOME:-~/.local/share}/NuGet/']
            swift: ['${OS_CACHE_DIR}/org.swift.swiftpm/', ~/.swiftpm/cache, ~/.swiftpm/security, ~/Library/org.swift.swiftpm/security,
              '${OS_CACHE_DIR}/clang/', '${TMPDIR}/../C/clang']
            dart|flutter: ['${PUB_CACHE:-~/.pub-cache}/', ~/.dart-tool/, ~/.dartServer/]
            zig: ['${XDG_CACHE_HOME:-~/.cache}/zig/']
            mix: [~/.hex/packages/]
          own:
            npm_config_cache: {usual: ~/.npm, link: [_cacache]}
            COREPACK_HOME: {usual: '${XDG_CACHE_HOME:-~/.cache}/node/corepack', link: ['v1/*/*'], copy: [lastKnownGood.json]}
            PRE_COMMIT_HOME: {usual: '${XDG_CACHE_HOME:-~/.cache}/pre-commit', copy: [db.db]}
            UV_CACHE_DIR: {usual: '${XDG_CACHE_HOME:-~/.cache}/uv'}
            UV_TOOL_DIR: {usual: '${XDG_DATA_HOME:-~/.local/share}/uv/tools'}
            DOTNET_CLI_HOME: {usual: '~', link: [.nuget/packages, .nuget/NuGet/NuGet.Config, .local/share/NuGet]}
            VIRTUALENV_OVERRIDE_APP_DATA: {}
            GEM_HOME: {}
            CHROME_CONFIG_HOME: {}
      network: {allow: false, project_servers: true, registries: without_secrets}
      signals: {allow_project: true}
      env: *secret-variables
      exec: {check: true}

    install:
      description: Writes the project and the tools' caches, and reaches your registries
      scope: command
      grants: hosts
      fs:
        read:
          deny: ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:shallow-project-secrets>', '<path:service-sockets>']
        <<: *project-code
      network: {allow: false, loopback: true, local_services: false, registries: true, connect: ['<var:registries>']}
      env: *secret-variables
      exec: {check: true}
    # pnpm has no variable for its dlx cache alone.
    install-once:
      extends: install
      description: Fetches a program from your registries, and runs it
      fs:
        own:
          XDG_CACHE_HOME: {usual: ~/.cache}

    git: &git
      description: Writes the repository, with git's keys and the network
      scope: login
      exec: {git_hooks: build, check: true}
      grants: all
      fs:
        read: {deny: ['<path:home-secrets>', '<path:registry-secrets>']}
        write:
          allow: ['<path:workspace>', '<path:git-state>']
          deny: ['<path:run-later>', '<path:cached-run-later>']
          except: ['.git/modules/{*,*/*}/{config,hooks}', .git/config.worktree, .git/worktrees/*/config.worktree]

    # Readers that have one tool's login, and the network.
    forge:
      description: Reads with the login of gh or glab, and the network
      scope: login
      grants: all
      fs:
        read:
          deny: &all-logins ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>']
          except: ['${XDG_CONFIG_HOME:-~/.config}/{gh,glab-cli}', '~/Library/{Keychains,Application Support/glab-cli}']
        write: *only-temp
        caches:
          gh: ['${XDG_CACHE_HOME:-~/.cache}/gh/', '${XDG_STATE_HOME:-~/.local/state}/gh']
          glab: ['${XDG_CONFIG_HOME:-~/.config}/glab-cli', ~/Library/Application Support/glab-cli]
    # A cluster's login is often a cloud's.
    cloud:
      description: Reads with the cloud and cluster logins, and the network
      scope: login
      grants: all
      fs:
        read:
          deny: *all-logins
          except: ['~/.{aws,azure,kube,oci}', '${XDG_CONFIG_HOME:-~/.config}/{gcloud,doctl}', '~/Library/{Keychains,Application Support/doctl}']
        write: *only-temp
        # Each renews its tokens.
        caches:
          aws: [~/.aws]
          az: [~/.azure]
          gcloud: ['${XDG_CONFIG_HOME:-~/.config}/gcloud']
          kubectl: [~/.kube, '${OS_CACHE_DIR}/helm']
    containers:
      description: Reads from the container engine
      scope: login
      grants: all
      fs:
        read:
          deny: *all-logins
          except: [~/.docker/config.json]
        write: *only-temp

    # No built-in rule uses the rest. They are for the rules of other configs.
    git-config: *git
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
    # For a rule with a sandbox of its own, or with none.
    files: &files
      secrets: &secrets ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:project-secrets>', '<path:named-secrets>']
      private_files: true
      protected: &protected ['/**/.git', '<path:run-later>', '<path:tracked-run-later>']
      project_reads: hide-project-secrets
      other_reads: hide-secrets
      writes: edit
    git-reads: {<<: *files, other_reads: build}
    # A reader gets "read", or "build" if it writes. A rule may name another sandbox.
    sandboxed: &sandboxed {<<: *files, sandbox: read, project_reads: read, other_reads: read, writes: build}
    installs: *sandboxed
    forge: &login {secrets: *secrets, private_files: true, protected: *protected, sandbox: forge, project_reads: forge, other_reads: read}
    cloud: {<<: *login, sandbox: cloud, project_reads: cloud}
    containers: {<<: *login, sandbox: containers, project_reads: containers}
    # For programs that can't work in a sandbox.
    unsandboxed: {<<: *login, sandbox: none, project_reads: none}
