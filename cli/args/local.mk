reusectl_SOURCES += \
	cli/args/arguments.c \
	cli/args/arguments.h \
	cli/args/describe.c \
	cli/args/describe.h \
	cli/args/flags.c \
	cli/args/flags.h \
	cli/args/help.c \
	cli/args/help.h \
	cli/args/values.c \
	cli/args/values.h
