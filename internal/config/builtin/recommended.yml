# The policy when there is no config.
extends:
  - builtin:core
  - builtin:git
  - builtin:go
  - builtin:node
  - builtin:python
  - builtin:rust
  - builtin:containers
  - builtin:forges
  - builtin:cloud

tests:
  cases:
    - allow: 'go test ./... 2>&1 | tail -20'
    - allow: 'gh pr view 7 --json title | jq -r .title'
    - allow: 'make fmt && git add -A && git commit -m "Tidy"'
    - ask: 'git commit -m "Tidy" && git push'
    - deny: 'git status && rm -rf ~'
