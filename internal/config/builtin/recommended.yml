# The policy when there is no config.
rules:
  - allow: 'pwd'
    tests:
      - allow: 'pwd'
