libcore_a_SOURCES += \
	report/bench/bench.c \
	report/bench/bench.h \
	report/bench/figure.c \
	report/bench/json_csv.c
