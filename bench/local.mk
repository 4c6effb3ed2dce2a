EXTRA_DIST += \
	bench/adaptive-sweep \
	bench/cautious-bound \
	bench/census-accuracy \
	bench/census-cost \
	bench/false-alarms \
	bench/hunt-times \
	bench/kcas-speed \
	bench/lap-speed \
	bench/large-report \
	bench/library-orders \
	bench/litmus-speed \
	bench/long-soak \
	bench/relacy.cpp \
	bench/reporting.bash \
	bench/sound-hunts \
	bench/store_buffering.c \
	bench/tree-speed \
	bench/trial-cost \
	bench/weak-orders \
	bench/whole-lap

EXTRA_PROGRAMS += bench/switching
bench_switching_LDADD = $(CORE_LIBS)
