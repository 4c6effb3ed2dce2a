libcore_a_SOURCES += \
	engine/instrument/libc/allocation.c \
	engine/instrument/libc/clocks.c \
	engine/instrument/libc/conditions.c \
	engine/instrument/libc/futex.c \
	engine/instrument/libc/keys.c \
	engine/instrument/libc/libc.c \
	engine/instrument/libc/libc.h \
	engine/instrument/libc/locks.c \
	engine/instrument/libc/locks.h \
	engine/instrument/libc/once.c \
	engine/instrument/libc/random.c \
	engine/instrument/libc/refused.c \
	engine/instrument/libc/system.c \
	engine/instrument/libc/threads.c \
	engine/instrument/libc/tls.c \
	engine/instrument/libc/tls.h

# A C++ exception may pass through pthread_once(), which must then clean up.
%/libc/once.o: AM_CFLAGS += -fexceptions
