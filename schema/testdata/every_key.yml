# Sets every key. Configs like this one must load in every later release.
required_runok_version: '>=0.3'
x-shared: {note: ignored}
extends: [./team.yml]
defaults: {action: deny, sandbox: build}
rules:
  - allow: 'make *'
    when: 'os == "linux"'
    sandbox: build
    guard: files
    overrides_builtin: true
    fallback: true
    given: local-urls
    unless: disposable
    tests: [{allow: make all}]
  - ask: 'git push *'
    message: Pushing is public
    sandbox: none
  - deny: 'rm -rf *'
    fix_suggestion: trash
  - {deny: 'db/**', tool: write, tests: [{deny: db/a}, {deny: rm db/a, tool: shell}]}
definitions:
  paths:
    keys: [~/.ssh/**]
  sandbox:
    build:
      fs:
        read: {allow: [.], deny: ['<path:keys>'], except: [a]}
        write: {allow: ['${TMPDIR:-/tmp}'], deny: ['.env*'], except: [b]}
        protect_repositories: true
        caches: {go: [~/go/pkg/]}
        own: {TOOL_HOME: {usual: ~/.tool, link: [cache], copy: [db]}}
      network:
        allow: true
        loopback: false
        hosts: {allow: ['*.example.com', '<var:mirrors>'], deny: [192.0.2.0/24]}
      env: {allow: ['GO*'], deny: ['*_TOKEN']}
      exec: {allow: [go], deny: [curl], check: true, install_scripts: false}
      limits: {runtime: 1h30m, memory: 4GiB, processes: 256, file_size: 1GB, download: 1000}
      signals: {allow_outside: true}
    old:
      fs: {writable: [.], deny: [.git]}
  wrappers: ['doas <cmd>']
  runners: ['npx <cmd>']
  vars:
    mirrors:
      type: literal
      values: [mirror.example.com, {type: path, value: ./z}]
  flag_groups: {header: '-H|--header *'}
  aliases: {k: kubectl, g: [git, 'git -C *']}
  guards:
    files: {secrets: ['<path:keys>'], private_files: true, protected: [.git], project_reads: build, other_reads: old, writes: none, sandbox: build, ask: why}
audit: {enabled: false, path: ~/logs, rotation: {retention_days: 30}}
experimental:
  require_command_in_path: {enabled: true, action: ask, ignore: [z]}
enforcement: {accept_gaps: [some-gap], supervisor: false}
tests:
  extends: [./fixture.yml]
  cases: [{deny: rm -rf x}]
