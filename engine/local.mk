libcore_a_SOURCES += \
	record/bench.h \
	record/census.c record/census.h \
	record/problem.c record/problem.h \
	record/trial.c record/trial.h
