reusectl_SOURCES += \
	cli/arguments.c cli/arguments.h \
	cli/command.c cli/command.h \
	cli/describe.c cli/describe.h \
	cli/flags.c cli/flags.h \
	cli/help.c cli/help.h \
	cli/list.c \
	cli/main.c \
	cli/output.c cli/output.h \
	cli/progress.c cli/progress.h \
	cli/render.c cli/render.h \
	cli/targets.c cli/targets.h \
	cli/terminal.c cli/terminal.h \
	cli/values.c cli/values.h
AM_CPPFLAGS += -DDOCUMENTATION_FOLDER='"$(manualdir)"'
COMMANDS = stress report soak hunt replay census bench merge list

UNIT_TESTS += tests/test_values
tests_test_values_SOURCES = tests/test_values.c cli/values.c
BATS_TESTS += tests/options.bats tests/terminal.bats
