libcore_a_SOURCES += \
	report/import/counts.c \
	report/import/counts.h \
	report/import/delimited.c \
	report/import/delimited.h \
	report/import/experiments.c \
	report/import/experiments.h \
	report/import/header.c \
	report/import/header.h \
	report/import/table_text.c \
	report/import/table_text.h \
	report/import/totals.c \
	report/import/totals.h
