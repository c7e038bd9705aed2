extends: [builtin:tasks]

rules:
  - allow: 'go !-http *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'CGO_ENABLED=0 go test -race ./...'
      - allow: 'go build -o /tmp/app ./cmd/app'
      - allow: 'go doc strings.Cut'
      - ask: 'go build -o ~/go/bin/app ./cmd/app'
      - ask: 'cd /opt/other && go test ./...'
      - ask: 'go run ./cmd/deploy'
  - allow: '"go version"|"go env"|"go help"|"gofmt"|"gofumpt" *'
    guard: sandboxed
    tests:
      - allow: 'go env GOMODCACHE'
      - allow: 'gofmt -s -w .'
      - ask: 'gofmt -w /opt/other/main.go'
  - allow: 'golangci-lint|staticcheck|goimports|gopls|gotestsum|benchstat|mockgen|stringer|dlv|air *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'golangci-lint run ./...'
  - allow: '"go get"|"go mod download|tidy|vendor"|"go list -m -u|-versions"|"go run *@latest|*@v*|*@main|*@master" *'
    guard: installs
    sandbox: install
    tests:
      - allow: 'go mod tidy'
      - allow: 'go run example.com/tool@v1.2.0'

  - ask: '"go install"|"go env -w|-u"|"go clean -modcache|-i" *'
    message: This changes Go's programs or settings for all projects
    tests:
      - ask: 'go install example.com/tool@latest'
      - ask: 'go env -w GOFLAGS=-mod=mod'
      - allow: 'go clean -testcache'
