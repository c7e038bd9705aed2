# gh and glab. Their reads get the network and their login.
extends: [builtin:presets]

rules:
  - allow: 'gh|glab pr|mr|issue|run|ci|workflow|release|repo|label|ruleset|cache|variable|secret|project|gist|org view|list|ls|diff|checks|status|watch|item-list *'
    guard: forge
    tests:
      - allow: 'gh pr view 7 --json title --jq .title'
      - allow: 'gh -R acme/app run view 42 --log-failed'
      - allow: 'glab mr list'
      - ask: 'gh pr view --web'
      - ask: 'gh pr --subject view merge 7'
  - allow: 'gh|glab search|status|version|help *'
    guard: forge
    tests:
      - allow: 'gh search issues "flaky test"'
  - allow: 'gh|glab --version'
    guard: forge
    tests:
      - allow: 'gh --version'
  - allow: 'gh|glab auth status !-t|--show-token *'
    guard: forge
    tests:
      - allow: 'gh auth status'
      - ask: 'gh auth status --show-token'
      - ask: 'gh auth token'
  - allow: 'gh|glab api !--hostname !*://* *'
    guard: forge
    tests:
      - allow: 'gh api repos/acme/app/pulls/7/comments --paginate'
      - allow: 'gh api -X GET "repos/acme/app/pulls/$number"'
      - ask: 'gh api https://elsewhere.example.com/x'
  - allow: '"gh|glab pr|mr checkout"|"gh|glab run|release download" !-f|--force *'
    guard: files
    sandbox: git
    tests:
      - allow: 'gh pr checkout 7'
      - ask: 'gh pr checkout 7 --force'

  - ask: 'gh|glab api !-X -f|-F|--input|--form *'
    unless: graphql-query
    message: &writes This writes to the forge
    tests:
      - ask: 'gh api repos/acme/app/issues/7/comments -f body=Done'
      - ask: 'gh api graphql --input query.json'
      - ask: "gh api graphql -f query='mutation { addStar(input: {}) { clientMutationId } }'"
      - ask: 'gh api graphql -f query="$query"'
      - allow: "gh api graphql -F n=7 -f query='query($n: Int!) { viewer { login } }'"
      - allow: 'gh api -X GET search/issues -f q=flaky'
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
  - ask: 'gh|glab|hub|tea *'
    fallback: true
    unless: only-help
    message: This may write to the forge
    guard: unsandboxed
    tests:
      - ask: 'gh extension install acme/tool'
