libcore_a_SOURCES += \
	engine/check/adapter.c \
	engine/check/adapter.h \
	engine/check/checkpoint.c \
	engine/check/checkpoint.h \
	engine/check/driver.c \
	engine/check/driver.h \
	engine/check/frontier.c \
	engine/check/frontier.h \
	engine/check/history.c \
	engine/check/history.h \
	engine/check/linearize.c \
	engine/check/linearize.h \
	engine/check/model.c \
	engine/check/model.h \
	engine/check/moment.c \
	engine/check/moment.h \
	engine/check/order_search.c \
	engine/check/order_search.h \
	engine/check/reachable.c \
	engine/check/reachable.h \
	engine/check/table.c \
	engine/check/table.h

include engine/check/real/local.mk
include engine/check/sim/local.mk
