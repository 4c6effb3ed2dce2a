libcore_a_SOURCES += \
	bench/plan.c bench/plan.h \
	db/bench.c db/bench.h \
	record/bench.c \
	report/bench.c report/bench.h \
	report/bench_data.c \
	report/bench_figure.c

reusectl_SOURCES += cli/bench.c
