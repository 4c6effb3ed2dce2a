libcore_a_SOURCES += \
	engine/sim/fiber/jump.c \
	engine/sim/fiber/jump.h \
	engine/sim/fiber/threads.c \
	engine/sim/fiber/threads.h

# A jump returns on another stack than it was called on, which a shadow stack forbids. A program is
# marked fit for one only if all its objects are, so this one must never be.
JUMP_CFLAGS = -fno-lto -fcf-protection=none \
	$(if $(filter aarch64%,$(shell $(CC) -dumpmachine)),-mbranch-protection=none)
%/fiber/jump.o: override CFLAGS += $(JUMP_CFLAGS)
