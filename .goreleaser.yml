# `goreleaser release --snapshot --clean` builds all of this into dist/, and publishes nothing.
version: 2
project_name: runok

before:
  hooks:
    - sh .ci/extras

builds:
  - main: ./cmd/runok
    env: [CGO_ENABLED=0]
    goos: [linux, darwin]
    goarch: [amd64, arm64]
    flags: [-trimpath, -buildvcs=false]
    ldflags: ['-s -w -X github.com/runok/runok/internal/cli.version={{ .Version }}']
    mod_timestamp: '{{ .CommitTimestamp }}'

# With the commit's date and a fixed owner, a commit and a Go release give the same bytes.
archives:
  - builds_info: {owner: root, group: root, mode: 0755, mtime: '{{ .CommitDate }}'}
    files:
      - src: '{LICENSE,README.md,CHANGELOG.md,SECURITY.md,runok.yml.example}'
        info: &plain {owner: root, group: root, mode: 0644, mtime: '{{ .CommitDate }}'}
      - {src: docs/*.md, info: *plain}
      - {src: schema/*.json, info: *plain}
      - {src: .extras/completions/*, dst: completions, info: *plain}
      - {src: .extras/man/*, dst: man, info: *plain}

nfpms:
  - formats: [deb, rpm]
    file_name_template: '{{ .ConventionalFileName }}'
    section: devel
    priority: optional
    maintainer: The runok authors <runok@example.com>
    homepage: &homepage https://github.com/runok/runok
    license: MIT
    description: |
      command gate for coding agents
      runok judges each shell line of a coding agent by allow, ask and deny rules,
      and runs it in an OS sandbox.
    recommends: [git]
    mtime: '{{ .CommitDate }}'
    rpm: {buildhost: localhost}
    contents:
      - {src: LICENSE, dst: /usr/share/doc/runok/copyright}
      - {src: '{README.md,CHANGELOG.md,SECURITY.md,runok.yml.example}', dst: /usr/share/doc/runok/}
      - {src: docs/*.md, dst: /usr/share/doc/runok/docs/}
      - {src: schema/*.json, dst: /usr/share/doc/runok/schema/}
      - {src: .extras/man/runok.1.gz, dst: /usr/share/man/man1/runok.1.gz}
      - {src: .extras/completions/runok.bash, dst: /usr/share/bash-completion/completions/runok}
      - {src: .extras/completions/runok.fish, dst: /usr/share/fish/vendor_completions.d/runok.fish}
      - {src: .extras/completions/_runok, dst: /usr/share/zsh/vendor-completions/_runok, packager: deb}
      - {src: .extras/completions/_runok, dst: /usr/share/zsh/site-functions/_runok, packager: rpm}

# The formula is always written to dist/homebrew. With a token it also goes to the tap.
brews:
  - repository:
      owner: runok
      name: homebrew-tap
      token: '{{ .Env.HOMEBREW_TAP_TOKEN }}'
    skip_upload: '{{ if isEnvSet "HOMEBREW_TAP_TOKEN" }}auto{{ else }}true{{ end }}'
    url_template: https://github.com/runok/runok/releases/download/{{ .Tag }}/{{ .ArtifactName }}
    directory: Formula
    homepage: *homepage
    description: Command gate and sandbox for coding agents
    license: MIT
    extra_install: |
      bash_completion.install "completions/runok.bash" => "runok"
      zsh_completion.install "completions/_runok"
      fish_completion.install "completions/runok.fish"
      man1.install "man/runok.1.gz"
    test: |
      assert_match "deny", shell_output("#{bin}/runok check -- 'rm -rf /'")

release:
  github: {owner: runok, name: runok}
  prerelease: auto
  header: What an upgrade asks of you is in [CHANGELOG.md](https://github.com/runok/runok/blob/{{ .Tag }}/CHANGELOG.md).

changelog:
  disable: true
