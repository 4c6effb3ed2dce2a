libcore_a_SOURCES += \
	report/write/escape.c \
	report/write/escape.h \
	report/write/human.c \
	report/write/human.h \
	report/write/json.c \
	report/write/json.h \
	report/write/page.c \
	report/write/page.h \
	report/write/phrase.c \
	report/write/phrase.h
