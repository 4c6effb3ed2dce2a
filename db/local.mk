libcore_a_SOURCES += \
	db/bench.c \
	db/bench.h \
	db/census.c \
	db/census.h \
	db/days.c \
	db/db.h \
	db/merge.c \
	db/merge.h \
	db/open.c \
	db/schema.c \
	db/schema.h \
	db/setup.c \
	db/setup.h \
	db/slices.c \
	db/slices.h \
	db/soak.c \
	db/soak.h \
	db/sql.c \
	db/sql.h \
	db/summaries.c \
	db/trials.c \
	db/trials.h \
	db/uid.c \
	db/uid.h
