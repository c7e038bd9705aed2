extends: [builtin:tasks]

rules:
  - allow: >-
      python|python3|python3.*|uv|poetry|pdm|pipenv|hatch|pytest|py.test|unittest|tox|nox|coverage|ruff|black|isort|flake8|pylint|mypy|pyright|sphinx-build|mkdocs|uvicorn|gunicorn|pre-commit *
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'python3 -m unittest'
      - allow: "python3 -c 'print(6 * 7)'"
      - allow: 'PYTHONPATH=src uv run pytest -x -k deploy'
      - allow: 'pre-commit run -a'
      - ask: 'python3 show.py ~/.ssh/id_ed25519'
      - ask: 'python3 manage.py flush --noinput'
      - ask: 'uv run alembic downgrade base'
  - allow: 'pip|pip3 list|show|freeze|check|inspect|config|cache *'
    guard: sandboxed
    sandbox: build
    tests:
      - allow: 'pip list'
  - allow: >-
      "pip|pip3|*/pip|*/pip3 install|uninstall|download|wheel|index"|"uv|poetry|pdm|pipenv install|add|remove|sync|update|lock|export|build"|"uv pip install|uninstall|sync|compile"|"uv tool run"|"pipx run"|"uvx"|"pip-compile"|"pre-commit install-hooks" *
    guard: installs
    sandbox: install
    tests:
      - allow: '.venv/bin/pip install requests'
      - allow: '.venv/bin/python -m pip install -r requirements.txt'
      - allow: 'uv add requests'

  - ask: 'pip|pip3|setup.py install|uninstall|develop *'
    unless: project-python
    message: &global This changes programs or settings for all projects
    tests:
      - ask: 'python3 -m pip install requests'
  - ask: >-
      "pip|pip3|uv * --user|--system|--break-system-packages"|"pip|pip3 config set|unset"|"pipx|pyenv install|uninstall|upgrade|inject"|"uv tool|python install|uninstall|upgrade"|"uv|poetry self" *
    message: *global
    tests:
      - ask: 'uv tool install ruff'
      - ask: 'uv pip install --system requests'
  - ask: 'uv|poetry|pdm|hatch|flit|twine|maturin|mkdocs publish|upload|gh-deploy *'
    message: This publishes a package
    tests:
      - ask: 'twine upload dist/app.whl'
      - ask: 'python3 -m twine upload dist/app.whl'
