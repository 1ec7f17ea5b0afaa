# The Python here is launch files and examples. Debian's own interpreter runs Debian's linters, whatever is on PATH.

PYTHON_FILES  = $(shell find launch examples sim test -name '*.py' -not -path '*/node_modules/*')
PYTHON_SOURCE = $(filter-out test/%,$(PYTHON_FILES))

LINT_EXTRA += lint-python

.PHONY: lint-python
lint-python:
	@scripts/need-packages python3-flake8 python3-mypy
	/usr/bin/python3 -m flake8 $(PYTHON_FILES)
	/usr/bin/python3 -m mypy $(PYTHON_SOURCE)
