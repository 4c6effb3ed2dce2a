reusectl_SOURCES += cli/main.c
