.PHONY: test-system
test-system:
	tests/system/rig/prepare >/dev/null
	$(PYTEST) $(or $(filter tests/system%,$(TESTS)),tests/system)
