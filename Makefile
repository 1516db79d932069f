PYTHON ?= python3
SPEECH ?= ../shared/speech
BIN := .venv/bin

.PHONY: demo test lint frozen benchmarks model

demo: .venv/.installed
	$(BIN)/recognizer run smart-home samples/synthetic-lights.wav

test: .venv/.installed-test
	$(BIN)/pytest

lint: .venv/.installed-test .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

frozen:
	.ci/check-frozen

benchmarks: .venv/.installed-benchmark
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/refusals.py
	$(BIN)/python benchmarks/speed.py

# The English network, and then all that depends on it. See docs/model.md.
CORPORA := $(foreach name,librispeech common-voice speechocean an4 commands,$(SPEECH)/train/$(name).jsonl)
# The verifier needs more of the accents and the short commands than their share.
AGAIN := $(foreach name,common-voice speechocean speechocean speechocean speechocean an4 an4 commands,$(SPEECH)/train/$(name).jsonl)
NOISES := $(foreach name,noise ambience,--noise $(SPEECH)/train/$(name).jsonl)
model: .venv/.installed-train
	$(BIN)/recognizer train specs/english/model.yaml $(SPEECH)/train -o specs/english/model.table --checkpoints model.checkpoints
	$(BIN)/recognizer train specs/english/judged.spec $(CORPORA) --every 16
	$(BIN)/recognizer train english $(CORPORA) $(AGAIN) --every 6 $(NOISES)
	$(BIN)/python benchmarks/calibration.py --speech $(SPEECH) --write

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
