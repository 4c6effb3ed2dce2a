libcore_a_SOURCES += db/db.h
