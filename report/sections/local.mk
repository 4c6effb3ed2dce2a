libcore_a_SOURCES += \
	report/sections/advice.c \
	report/sections/census.c \
	report/sections/conclusion.c \
	report/sections/counters.c \
	report/sections/curve.c \
	report/sections/evidence.c \
	report/sections/history.c \
	report/sections/sections.h \
	report/sections/terminal_plot.c
