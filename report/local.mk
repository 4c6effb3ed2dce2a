libcore_a_SOURCES += \
	report/analysis.c \
	report/analysis.h \
	report/naming.c \
	report/reasons.c \
	report/report.h \
	report/run.h

include report/bench/local.mk
include report/format/local.mk
include report/import/local.mk
include report/plots/local.mk
include report/sections/local.mk
include report/write/local.mk
