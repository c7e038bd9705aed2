# gh and glab. Their reads get no sandbox: they need the network and their login.
extends: [builtin:presets]

rules:
  - allow: 'gh|glab pr|mr|issue|run|ci|workflow|release|repo|label|ruleset|cache view|list|ls|diff|checks|status|watch *'
    guard: files
    tests:
      - allow: 'gh pr view 7 --json title --jq .title'
      - allow: 'gh -R acme/app run view 42 --log-failed'
      - allow: 'glab mr list'
      - ask: 'gh pr view --web'
      - ask: 'gh pr --subject view merge 7'
  - allow: 'gh|glab search|status|version|help *'
    guard: files
    tests:
      - allow: 'gh search issues "flaky test"'
  - allow: 'gh|glab --version'
    guard: files
    tests:
      - allow: 'gh --version'
  - allow: 'gh|glab auth status !-t|--show-token *'
    guard: files
    tests:
      - allow: 'gh auth status'
      - ask: 'gh auth status --show-token'
      - ask: 'gh auth token'
  - allow: 'gh|glab api !--hostname !*://* *'
    guard: files
    tests:
      - allow: 'gh api repos/acme/app/pulls/7/comments --paginate'
      - allow: 'gh api -X GET "repos/acme/app/pulls/$number"'
      - ask: 'gh api https://elsewhere.example.com/x'
  - allow: 'gh|glab pr|mr checkout !-f|--force *'
    guard: files
    sandbox: git-config
    tests:
      - allow: 'gh pr checkout 7'
      - ask: 'gh pr checkout 7 --force'

  - ask: 'gh|glab api -f|-F|--input|--form *'
    message: &writes This writes to the forge
    tests:
      - ask: 'gh api repos/acme/app/issues/7/comments -f body=Done'
      - ask: 'gh api graphql --input query.json'
  - ask: 'gh|glab api -X !GET|get|HEAD *'
    message: *writes
    tests:
      - ask: 'gh api --method=DELETE repos/acme/app'
      - ask: 'gh api -X GET -XPUT repos/acme/app/pulls/7/merge'
  - ask: 'gh|glab ** create|edit|update|comment|note|review|approve|ready|merge|close|reopen|delete|upload|set|run|rerun|cancel|fork|archive *'
    message: *writes
    tests:
      - ask: 'gh pr create --fill'
      - ask: 'gh repo delete acme/app --yes'
      - ask: 'gh workflow run deploy.yml'
