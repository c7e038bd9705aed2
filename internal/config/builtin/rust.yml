extends: [builtin:tasks]

rules:
  - allow: 'cargo|rustc|rustfmt|rustup *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'cargo test --workspace publish'
      - allow: 'cargo +nightly build --release'
      - ask: 'cargo sqlx database drop'
  - allow: 'cargo [+*] add|remove|update|fetch|vendor|generate-lockfile|search|info *'
    guard: installs
    sandbox: install
    tests:
      - allow: 'cargo add serde'

  - ask: '"cargo [+*] install|uninstall|binstall"|"rustup install|update|default|self"|"rustup ** add|remove|install|uninstall|set" *'
    message: This changes programs or settings for all projects
    tests:
      - ask: 'cargo install ripgrep'
      - ask: 'rustup target add wasm32-unknown-unknown'
  - ask: 'cargo [+*] publish|yank|owner|login *'
    message: This publishes a package, or changes an account
    tests:
      - ask: 'cargo publish'
