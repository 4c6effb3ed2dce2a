libcore_a_SOURCES += \
	engine/sim/lap/checked_word.c \
	engine/sim/lap/checked_word.h \
	engine/sim/lap/fast_forward.c \
	engine/sim/lap/fast_forward.h \
	engine/sim/lap/fields.c \
	engine/sim/lap/fields.h \
	engine/sim/lap/moving_word.c \
	engine/sim/lap/moving_word.h \
	engine/sim/lap/repeat.c \
	engine/sim/lap/repeat.h \
	engine/sim/lap/stride.c \
	engine/sim/lap/stride.h
