extends: [builtin:presets]

rules:
  - allow: 'python|python3|python3.*|pytest|py.test|coverage|ruff|black|isort|flake8|pylint|mypy|pyright|sphinx-build|mkdocs *'
    guard: files
    sandbox: build
    tests:
      - allow: 'python3 -m unittest'
      - allow: "python3 -c 'print(6 * 7)'"
      - allow: 'PYTHONPATH=src pytest -x tests/'
      - ask: 'python3 show.py ~/.ssh/id_ed25519'
  - allow: 'uv|poetry|pdm|pipenv|hatch run python|python3|*.py|pytest|coverage|ruff|black|isort|flake8|pylint|mypy|pyright *'
    guard: files
    sandbox: build
    tests:
      - allow: 'uv run pytest -q'
      - ask: 'uv run rm -r build'
  # The whole line is confined, so it does not matter what the file holds.
  - allow: 'source|. */bin/activate'
    guard: files
    sandbox: build
    tests:
      - allow: 'source .venv/bin/activate && pytest'
      - ask: 'source .env'
  - allow: '"pip"|"pip3"|"uv pip"|"poetry" list|show|freeze|check|tree *'
    guard: files
    sandbox: build
    tests:
      - allow: 'pip list'

  - ask: 'pip|pip3|pipx install|uninstall|download|run *'
    message: &installs This installs or removes packages
    tests:
      - ask: 'pip install -r requirements.txt'
      - ask: '.venv/bin/pip install requests'
  - ask: 'python|python3|python3.* -m pip install|uninstall|download *'
    message: *installs
    tests:
      - ask: 'python3 -m pip install requests'
      - allow: 'python3 -m pip list'
  - ask: 'uv|poetry|pdm|pipenv install|add|remove|sync|update|lock|tool *'
    message: *installs
    tests:
      - ask: 'uv add requests'
  - ask: 'uv pip install|uninstall|sync *'
    message: *installs
    tests:
      - ask: 'uv pip install requests'
  - ask: 'uv|poetry|pdm|hatch|flit|twine|mkdocs publish|upload|gh-deploy *'
    message: &publishes This publishes a package
    tests:
      - ask: 'twine upload dist/app.whl'
  - ask: 'python|python3|python3.* -m twine *'
    message: *publishes
    tests:
      - ask: 'python3 -m twine upload dist/app.whl'
