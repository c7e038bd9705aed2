# Programs that can't work in the "build" preset. They ask at once, so as not to
# fail half way, and then run with no sandbox.
extends: [builtin:presets]

rules:
  - allow: '"brew list|ls|--prefix|config"|"apt list|show|search"|"apt-cache"|"dpkg -l|-L|-s|-S"|"sysctl !-w|-p !*=*"|"gem list|which|env" *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'brew --prefix openssl'
      - allow: 'sysctl -n hw.ncpu'
  - allow: 'mount'
    guard: sandboxed
    tests:
      - allow: 'mount'
  - allow: '"rsync !--delete*|--remove-source-files"|"openssl !s_client" *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'rsync -a docs/ /tmp/docs'
      - allow: 'openssl rand -hex 8'
  - ask: >-
      rsync|openssl|ssh|ssh-add|ssh-copy-id|ssh-keyscan|sshpass|autossh|scp|sftp|mosh|telnet|ftp|nc|ncat|socat|curl|wget|aria2c|http|https|xh|grpcurl|websocat|wrk|ab|hey|ping|dig|nslookup|host|traceroute|whois|nmap|rclone|restic|ngrok|cloudflared|tailscale|mail|sendmail|yt-dlp *
    fallback: true
    unless: only-help
    message: &remote This may reach another machine
    guard: unsandboxed
    tests:
      - ask: 'ssh host.example.com uptime'
      - ask: 'curl https://api.example.com'
  - ask: 'rsync * *:* *'
    message: *remote
    tests:
      - ask: 'rsync -a dist/ host.example.com:www'
  - ask: 'psql|mysql|mariadb|redis-cli|valkey-cli|mongo|mongosh|mongorestore|sqlcmd|clickhouse-client|cqlsh|dropdb|dropuser|pg_restore|mysqladmin *'
    fallback: true
    unless: only-help
    message: This may change a database
    guard: unsandboxed
    tests:
      - ask: "psql -c 'DROP TABLE users'"
  - ask: 'claude|claude-code|codex|gemini|gemini-cli|copilot|opencode|cursor-agent|aider|amp|goose|ollama|llm|*mux|screen|zellij *'
    fallback: true
    unless: only-help
    message: This starts or drives programs outside the sandbox
    guard: unsandboxed
    tests:
      - ask: 'claude -p "Fix the tests"'
      - ask: 'tmux send-keys ls Enter'
  - ask: 'op|bw|pass|gopass|sops|doppler|infisical|security|secret-tool|gpg|gpg2|pbcopy|pbpaste|xclip|xsel|wl-copy|wl-paste *'
    fallback: true
    unless: only-help
    message: This uses your keys, passwords or clipboard
    guard: unsandboxed
    tests:
      - ask: 'op read op://vault/item/password'
  - ask: >-
      *ctl|crontab|at|service|shutdown|reboot|mount|umount|diskutil|defaults|osascript|open|xdg-open|code|cursor|chown|chsh|passwd|useradd|usermod|userdel|iptables|nft|ufw|hostname|apt|apt-get|dpkg|dnf|yum|apk|pacman|zypper|brew|port|snap|flatpak|nix-env|mise|asdf|direnv|adb|xcrun|xcodebuild|pod *
    fallback: true
    unless: only-help
    message: This controls the system, a service or another machine
    guard: unsandboxed
    tests:
      - ask: 'crontab jobs'
      - ask: 'systemctl restart nginx'
