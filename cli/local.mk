reusectl_SOURCES += \
	cli/campaign.c \
	cli/campaign.h \
	cli/campaign_end.c \
	cli/command.c \
	cli/command.h \
	cli/main.c \
	cli/output.c \
	cli/output.h \
	cli/progress.c \
	cli/progress.h \
	cli/render.c \
	cli/render.h \
	cli/strict.c \
	cli/strict.h \
	cli/targets.c \
	cli/targets.h \
	cli/terminal.c \
	cli/terminal.h \
	cli/widths.c \
	cli/widths.h

include cli/args/local.mk
include cli/commands/local.mk

AM_CPPFLAGS += -DDOCUMENTATION_FOLDER='"$(manualdir)"'
