#!/usr/bin/env bash
# Runs ruff on all Python, and mypy on all but the tests. PYTHON names an interpreter that has both.
# The package's runtime is typed in test/large/python.test.ts, as a part of a generated package.
set -euo pipefail
python=${PYTHON:-python3}
"$python" -m ruff check --quiet src bench examples test/python
"$python" -m ruff format --check --quiet src/emit/python bench examples/python test/python
"$python" -m mypy bench/python.py examples/python/hashes.py
