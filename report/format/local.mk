libcore_a_SOURCES += \
	report/format/csv.c \
	report/format/json.c \
	report/format/json.h \
	report/format/json_census.c \
	report/format/junit.c \
	report/format/mail.c \
	report/format/text_html.c
