reusectl_SOURCES += \
	cli/campaign.c \
	cli/campaign.h \
	cli/command.c \
	cli/command.h \
	cli/main.c \
	cli/output.c \
	cli/output.h \
	cli/progress.c \
	cli/progress.h \
	cli/render.c \
	cli/render.h \
	cli/targets.c \
	cli/targets.h \
	cli/terminal.c \
	cli/terminal.h

include cli/args/local.mk
include cli/commands/local.mk

AM_CPPFLAGS += -DDOCUMENTATION_FOLDER='"$(manualdir)"'
