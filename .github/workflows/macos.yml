name: macOS

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  seatbelt:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-14, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: go vet ./...
      - name: Enforcement suite, against the real kernel
        run: go test -v ./sandbox/...
        env:
          RUNOK_TEST_REQUIRE: '1'
      - name: All other tests
        if: ${{ !cancelled() }}
        run: go list ./... | grep -v /sandbox$ | xargs go test
