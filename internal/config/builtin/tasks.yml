# The project's scripts, and what a name tells of a task.
extends: [builtin:presets]

definitions:
  # The rules that ask or deny also hold for the command that one of these starts.
  runners:
    - npx|bunx|pnpx|uvx|corepack|cross-env|dotenv|env-cmd|pnpm|yarn
    - bun !-e|-p|--eval|--print
    - npm|pnpm|yarn|bun run|run-script|exec|dlx|x
    - yarn workspace **
    - uv|poetry|pdm|pipenv|hatch|pipx|pixi|conda|rye|go|deno|mise|dart|swift run
    - uv tool run
    - go tool
    - deno task
    - bundle|composer|asdf|rbenv|pyenv exec
    - mise|dotenv|dotenvx|direnv|devbox|nix --
    - python|python3|python3.* -m
    - python|python3|python3.* !-c|-m
    - node|tsx|ts-node|ruby|perl|php !-e|-p|-r|-l|--eval|--check|--test
    - bash|sh|zsh|dash !-n

rules:
  - allow: '*/* *'
    given: project-program
    guard: sandboxed
    sandbox: build
    tests:
      - allow: './scripts/check.sh --all'
      - allow: '/tmp/fresh-build --help'
  - ask: '*/*|cargo|mix|composer *'
    given: risky-name
    message: &risky By its name, this publishes, reaches another machine or wipes data
    tests:
      - ask: './scripts/deploy.sh staging'
      - ask: 'bin/rails db:drop'
      - allow: './scripts/test-deploy.sh'
  - ask: '*'
    fallback: true
    given: risky-name
    unless: only-help
    message: *risky
    tests:
      - ask: 'prisma migrate reset --force'
  - ask: 'make|gmake|just|task|rake|ninja|mvn|mvnw|gradle|gradlew|sbt|turbo|nx|lerna|tox|nox|invoke *'
    given: risky-task
    message: *risky
    tests:
      - ask: 'make all docker-push'
      - ask: './gradlew clean publish'
      - allow: './gradlew assembleRelease publishToMavenLocal'
  # These write what git runs later.
  - ask: '"husky"|"simple-git-hooks"|"pre-commit|pre_commit|prek|lefthook|overcommit install|uninstall" *'
    message: This sets up git's hooks
    tests:
      - ask: 'pre-commit install'
      - ask: 'npx husky init'
