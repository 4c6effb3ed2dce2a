libcore_a_SOURCES += \
	engine/sim/strategy/approach.c \
	engine/sim/strategy/approach.h \
	engine/sim/strategy/coverage.c \
	engine/sim/strategy/coverage.h \
	engine/sim/strategy/endings.c \
	engine/sim/strategy/period.c \
	engine/sim/strategy/period.h \
	engine/sim/strategy/program.c \
	engine/sim/strategy/replay.c \
	engine/sim/strategy/search.c \
	engine/sim/strategy/stalls.c \
	engine/sim/strategy/strategy.h \
	engine/sim/strategy/survey.c \
	engine/sim/strategy/turns.c \
	engine/sim/strategy/turns.h
