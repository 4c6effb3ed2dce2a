UNIT_TESTS += \
	tests/unit/memory/test_litmus \
	tests/unit/memory/test_model
SIM_TESTS += \
	tests/unit/memory/test_litmus \
	tests/unit/memory/test_model

MEMORY_DRIVER = \
	tests/unit/memory/driver.c \
	tests/unit/memory/driver.h \
	tests/unit/memory/outcomes.h

tests_unit_memory_test_litmus_SOURCES = $(MEMORY_DRIVER) \
	tests/unit/memory/axioms.c \
	tests/unit/memory/axioms.h \
	tests/unit/memory/test_litmus.c
tests_unit_memory_test_model_SOURCES = $(MEMORY_DRIVER) tests/unit/memory/test_model.c
