# builtin:recommended, but unknown programs and installs ask.
extends: [builtin:recommended, builtin:ask-installs]

defaults: {action: ask}

tests:
  cases:
    - ask: 'typeset-it paper.tex'
    - ask: 'npm install'
    - ask: 'npx some-package'
    - ask: 'python3 -m pip download requests'
    - allow: 'npx vitest run && make test'
