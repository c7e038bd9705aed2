# The policy when there is no config.
extends:
  - builtin:core
  - builtin:git
  - builtin:go
  - builtin:node
  - builtin:python
  - builtin:rust
  - builtin:toolchains
  - builtin:containers
  - builtin:forges
  - builtin:cloud
  - builtin:machine

rules:
  # To ask would protect nothing, as a script can start the same program.
  - allow: '*'
    fallback: true
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'typeset-it paper.tex'
      - ask: 'typeset-it ~/.ssh/id_ed25519'

tests:
  cases:
    - allow: 'go test ./... 2>&1 | tail -20'
    - allow: 'gh pr view 7 --json title | jq -r .title'
    - allow: 'make fmt && git add -A && git commit -m "Tidy"'
    - allow: 'dd if=/dev/zero of=disk.img bs=1M count=8 && mkfs.ext4 disk.img'
    - ask: 'git commit -m "Tidy" && git push'
    - deny: 'git status && rm -rf ~'
