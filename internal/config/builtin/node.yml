extends: [builtin:presets]

rules:
  - allow: 'node|tsx|ts-node|tsc|jest|vitest|mocha|eslint|prettier|biome|oxlint|stylelint|vite|webpack|esbuild|rollup|turbo *'
    guard: files
    sandbox: build
    tests:
      - allow: 'node --test'
      - allow: 'tsc --noEmit'
      - ask: 'node ~/.aws/script.js'
  - allow: 'npm|pnpm|yarn|bun test|t|run|run-script|start|build|lint|format|typecheck|check|ls|list|why|explain|pack *'
    guard: files
    sandbox: build
    tests:
      - allow: 'CI=1 npm test'
      - allow: 'npm run build -- --watch=false'
      - allow: 'pnpm --filter web lint'
  - allow: 'npm|pnpm|yarn|bun -v|--version'
    guard: files
    sandbox: build
    tests:
      - allow: 'npm --version'
  # Without the network these run only what is already installed.
  - allow: '"npx"|"bunx"|"npm exec"|"pnpm exec"|"yarn exec"|"pnpm"|"yarn" tsx|ts-node|tsc|jest|vitest|mocha|eslint|prettier|biome|oxlint|stylelint|vite|webpack|esbuild|rollup|turbo *'
    guard: files
    sandbox: build
    tests:
      - allow: 'npx vitest run'
      - allow: 'pnpm exec eslint .'
      - ask: 'npx some-package'

  - ask: 'npm|pnpm|yarn|bun install|i|ci|add|update|upgrade|uninstall|remove|link|dlx|rebuild *'
    message: This installs or removes packages
    tests:
      - ask: 'npm i left-pad'
      - ask: 'pnpm add -D vitest'
  - ask: 'npm|pnpm|yarn|bun publish|unpublish|deprecate|dist-tag|owner|login|token *'
    message: This publishes a package, or changes an account
    tests:
      - ask: 'npm publish --access public'
  - ask: 'npm|pnpm|yarn|bun run deploy*|publish*|release *'
    message: This script seems to publish
    tests:
      - ask: 'npm run deploy:prod'
