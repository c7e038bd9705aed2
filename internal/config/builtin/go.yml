extends: [builtin:presets]

rules:
  - allow: 'go version|doc|help !-http *'
    guard: files
    tests:
      - allow: 'go doc strings.Cut'
  - allow: 'go env !-w|-u *'
    guard: files
    tests:
      - allow: 'go env GOMODCACHE'
      - ask: 'go env -w GOFLAGS=-mod=mod'
  - allow: 'gofmt|gofumpt !-w *'
    guard: files
    tests:
      - allow: 'gofmt -l .'
  - allow: 'gofmt|gofumpt -w *'
    guard: files
    sandbox: build
    tests:
      - allow: 'gofmt -s -w .'
      - ask: 'gofmt -w /opt/other/main.go'
  - allow: 'go build|test|vet|run|generate|fmt|fix|list|tool|clean|work *'
    guard: files
    sandbox: build
    tests:
      - allow: 'CGO_ENABLED=0 go test -race ./...'
      - allow: 'go build -o /tmp/app ./cmd/app'
      - ask: 'go build -o ~/go/bin/app ./cmd/app'
      - ask: 'cd /opt/other && go test ./...'
  - allow: 'go mod init|edit|graph|why|verify|vendor *'
    guard: files
    sandbox: build
    tests:
      - allow: 'go mod why example.com/lib'
  - allow: 'golangci-lint|staticcheck|goimports|gopls|gotestsum|benchstat|mockgen|stringer *'
    guard: files
    sandbox: build
    tests:
      - allow: 'golangci-lint run ./...'

  - ask: 'go get|install *'
    message: &installs This downloads or installs packages
    tests:
      - ask: 'go install example.com/tool@latest'
  - ask: 'go mod download|tidy *'
    message: *installs
    tests:
      - ask: 'go mod tidy'
  - ask: 'go run *@latest|*@v*|*@main|*@master *'
    message: *installs
    tests:
      - ask: 'go run example.com/tool@v1.2.0'
      - allow: 'go run ./cmd/mail dev@vienna.example.com'
  - ask: 'go clean -modcache|-i *'
    message: This removes installed packages
    tests:
      - ask: 'go clean -modcache'
      - allow: 'go clean -testcache'
