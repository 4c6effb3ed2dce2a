libcore_a_SOURCES += \
	compile/build.c \
	compile/build.h \
	compile/bundle.c \
	compile/bundle.h \
	compile/cache.c \
	compile/compile.h \
	compile/files.c \
	compile/files.h \
	compile/inputs.c \
	compile/inputs.h \
	compile/jobs.c \
	compile/jobs.h \
	compile/recipe.c \
	compile/recipe.h \
	compile/rust.c \
	compile/rust.h \
	compile/toolchain.c \
	compile/toolchain.h \
	compile/words.c \
	compile/words.h

include compile/object/local.mk

# Where the headers are, once installed and before.
AM_CPPFLAGS += -DPROGRAM_FOLDER='"$(bindir)"' -DHEADER_FOLDER='"$(includedir)"' \
	-DSOURCE_FOLDER='"$(top_srcdir)"'
