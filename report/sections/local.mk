libcore_a_SOURCES += \
	report/sections/census.c \
	report/sections/curve.c \
	report/sections/evidence.c \
	report/sections/history.c \
	report/sections/sections.h \
	report/sections/terminal_plot.c
