UNIT_TESTS += \
	tests/unit/memory/test_litmus
SIM_TESTS += \
	tests/unit/memory/test_litmus

MEMORY_DRIVER = \
	tests/unit/memory/driver.c \
	tests/unit/memory/driver.h \
	tests/unit/memory/outcomes.h

tests_unit_memory_test_litmus_SOURCES = $(MEMORY_DRIVER) \
	tests/unit/memory/axioms.c \
	tests/unit/memory/axioms.h \
	tests/unit/memory/test_litmus.c
