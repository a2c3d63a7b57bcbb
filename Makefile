# Each target sets up .venv if it must. PYTHON chooses the interpreter, 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test lab lint bench pdf assignments grade clean

book: $(READY)
	$(BIN)/jupyter-book build . -W --keep-going -n

# The browser tests read the built book, so it is built first.
test: lint book
	$(BIN)/pytest -n 2 --dist worksteal
	NLBS_OUTPUT=static OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadscope \
		--nbval --nbval-current-env chapters $(wildcard assignments/source)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# In a container the user is often root, whom JupyterLab refuses unless told.
lab: $(READY)
	$(BIN)/jupyter lab $(if $(filter 0,$(shell id -u)),--allow-root) chapters

pdf: $(READY)
	$(BIN)/python tools/pdf.py

bench: $(READY)
	$(BIN)/python -m benchmarks

assignments: $(READY)
	$(BIN)/python -m assignments release

# make grade SUBMISSIONS=folder, and optionally MARKS=folder and TIMEOUT=seconds for each cell.
# This runs students' code: read chapters/instructors.md first.
grade: $(READY)
	@$(BIN)/python -m assignments grade $${MARKS:+--marks="$$MARKS"} \
		$${TIMEOUT:+--timeout="$$TIMEOUT"} -- "$$SUBMISSIONS"

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e ".[book]"
	touch $@
