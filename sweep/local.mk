libcore_a_SOURCES += \
	sweep/bench_plan.c \
	sweep/bench_plan.h \
	sweep/planner.c \
	sweep/planner.h \
	sweep/soak_scheduler.c \
	sweep/soak_scheduler.h \
	sweep/target.h \
	sweep/top_rate.c \
	sweep/top_rate.h \
	sweep/trial_length.c \
	sweep/trial_length.h
