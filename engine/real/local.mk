libcore_a_SOURCES += \
	engine/real/chaos.c \
	engine/real/chaos.h \
	engine/real/hardware.c \
	engine/real/hardware.h \
	engine/real/tight_loop.c \
	engine/real/tight_loop.h \
	engine/real/watchdog.c \
	engine/real/watchdog.h \
	engine/real/worker_pool.c \
	engine/real/worker_pool.h
