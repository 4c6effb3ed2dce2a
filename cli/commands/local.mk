reusectl_SOURCES += \
	cli/commands/bench.c \
	cli/commands/build.c \
	cli/commands/census.c \
	cli/commands/hunt.c \
	cli/commands/list.c \
	cli/commands/merge.c \
	cli/commands/replay.c \
	cli/commands/report.c \
	cli/commands/soak.c \
	cli/commands/stress.c

COMMANDS = stress report soak hunt replay census bench merge build list
