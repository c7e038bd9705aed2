extends: [builtin:presets]

rules:
  - allow: 'cargo [+*] build|b|check|c|test|t|nextest|bench|run|r|clippy|fmt|doc|tree|metadata|clean|version *'
    guard: files
    sandbox: build
    tests:
      - allow: 'cargo test --workspace'
      - allow: 'cargo +nightly fmt --check'
  - allow: '"rustc"|"rustfmt"|"cargo --version"|"rustup show" *'
    guard: files
    sandbox: build
    tests:
      - allow: 'rustc -o /tmp/hello hello.rs'
      - allow: 'cargo --version'

  - ask: 'cargo|rustup [+*] install|uninstall|add|remove|update|fetch *'
    message: This installs or removes packages
    tests:
      - ask: 'cargo add serde'
  - ask: 'cargo [+*] publish|yank|owner|login *'
    message: This publishes a package, or changes an account
    tests:
      - ask: 'cargo publish'
