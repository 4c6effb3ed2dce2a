libcore_a_SOURCES += \
	record/bench.c \
	record/bench.h \
	record/census.c \
	record/census.h \
	record/counter.h \
	record/coverage.c \
	record/coverage.h \
	record/encoding.c \
	record/encoding.h \
	record/hash.h \
	record/problem.c \
	record/problem.h \
	record/run.c \
	record/run.h \
	record/summary.c \
	record/summary.h \
	record/text.c \
	record/text.h \
	record/trace.c \
	record/trace.h \
	record/trial.c \
	record/trial.h
