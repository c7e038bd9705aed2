extends: [builtin:tasks]

rules:
  - allow: >-
      npm|pnpm|yarn|bun|deno|node|tsx|ts-node|tsc|jest|vitest|mocha|playwright|eslint|prettier|biome|oxlint|stylelint|vite|next|nuxt|astro|webpack|esbuild|rollup|turbo|nx *
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'CI=1 npm test'
      - allow: 'pnpm --filter web dev'
      - allow: 'npm run build:release -- --watch=false'
      - ask: 'node ~/.aws/script.js'
      - ask: 'npm run db:reset'
      - ask: 'npm run prisma -- migrate reset'
  # What is not installed yet is fetched first, so this is as good as an unknown program.
  - allow: 'npx|bunx *'
    fallback: true
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'npx markdownlint README.md'
      - ask: 'npx prisma migrate reset'
  - allow: >-
      "npm|pnpm|yarn|bun|deno install|i|ci|add|update|up|upgrade|uninstall|remove|rm|dedupe|prune|rebuild|fetch|cache|create|init|view|info|show|search|outdated|audit"|"npm owner|dist-tag ls|list"|"npm pack *@*"|"npx '-y'"|"npx '--yes'"|"npx|bunx *@latest|*@next|*@*.*" *
    guard: installs
    sandbox: install
    tests:
      - allow: 'npm i left-pad'
      - allow: 'npm view express version'
      - allow: 'npx create-vite@latest web'
  - allow: '"pnpm|yarn dlx|create"|"pnpx" *'
    guard: installs
    sandbox: install-once
    tests:
      - allow: 'pnpm dlx create-vite web'
  - allow: 'yarn [--frozen-lockfile|--immutable] [--silent]'
    guard: installs
    sandbox: install
    tests:
      - allow: 'yarn --frozen-lockfile'
  - allow: 'npx|bunx tsx|ts-node|tsc|jest|vitest|mocha|playwright|eslint|prettier|biome|oxlint|stylelint|vite|next|webpack|esbuild|rollup|turbo|serve|http-server *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'npx playwright test deploy'

  - ask: >-
      "npm|pnpm|yarn|bun|deno install|i|add|update|upgrade|uninstall|remove|rm -g|--location"|"npm|pnpm|yarn|bun link|unlink|global|setup|self-update"|"npm|pnpm|yarn config set|delete"|"bun|deno upgrade"|"corepack enable|disable|prepare|install|use"|"nvm|fnm|volta install|uninstall"|"playwright|cypress install|install-deps" *
    message: This changes programs or settings for all projects
    tests:
      - ask: 'npm install --global left-pad'
      - ask: 'npx playwright install chromium'
  - ask: '"npm|pnpm|yarn|bun|deno publish|unpublish|deprecate|access|login|adduser|logout|token|whoami"|"npm owner|dist-tag !ls|list"|"yarn npm publish|login" *'
    message: This publishes a package, or uses an account
    tests:
      - ask: 'npm publish --access public'
