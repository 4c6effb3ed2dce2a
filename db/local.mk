libcore_a_SOURCES += \
	db/census.c db/census.h \
	db/days.c \
	db/db.h \
	db/merge.c db/merge.h \
	db/open.c \
	db/schema.c db/schema.h \
	db/setup.c db/setup.h \
	db/slices.c db/slices.h \
	db/soak.c db/soak.h \
	db/sql.c db/sql.h \
	db/summaries.c \
	db/trials.c db/trials.h \
	db/uid.c db/uid.h

# Running trials into the database.
libcore_a_SOURCES += \
	record/run.c record/run.h \
	report/junit.c report/run.h report/trouble.c \
	report/pace.c report/pace.h
reusectl_SOURCES += \
	cli/campaign.c cli/campaign.h \
	cli/merge.c \
	cli/rota.c cli/rota.h \
	cli/soak.c \
	cli/stress.c
