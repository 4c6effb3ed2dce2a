libcore_a_SOURCES += \
	report/plots/chart.c \
	report/plots/chart.h \
	report/plots/figure.c \
	report/plots/figure.h \
	report/plots/panels.c \
	report/plots/panels.h
