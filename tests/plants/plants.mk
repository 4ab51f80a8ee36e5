SEEDS ?= 1 2 3 4 5

.PHONY: test-year
test-year: $(PROGRAM)
	BUILD_DIR=$(abspath $(BUILD)) PYTHONPATH=tests $(PYTHON) -B tests/plants/year.py $(SEEDS)
