libcore_a_SOURCES += \
	report/import/counts.c \
	report/import/counts.h \
	report/import/delimited.c \
	report/import/delimited.h
