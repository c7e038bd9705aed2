# Makes installs ask. After a yes they still run in the "install" preset.
extends: [builtin:presets]

definitions:
  guards:
    installs:
      ask: This installs or fetches packages
      secrets: ['<path:home-secrets>', '<path:registry-secrets>', '<path:git-secrets>', '<path:project-secrets>', '<path:named-secrets>']
      private_files: true
      protected: ['/**/.git', '<path:run-later>', '<path:tracked-run-later>']
      sandbox: read
      writes: build
