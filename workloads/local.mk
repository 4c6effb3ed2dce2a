# Each workload is compiled twice: without probe points, and with them.
# The annotated stack of the examples is built in too.
WORKLOAD_SOURCES = \
	examples/stack.c \
	workloads/array.h \
	workloads/bst.c workloads/bst.h \
	workloads/dcss.c \
	workloads/descriptors.h \
	workloads/descriptors_reused.h \
	workloads/descriptors_wasteful.h \
	workloads/kcas.c workloads/kcas.h \
	workloads/kcas_array.h \
	workloads/kcas_fast.c workloads/kcas_fast.h \
	workloads/kcas_mixed.c workloads/kcas_mixed.h \
	workloads/set.h \
	workloads/transfer.c workloads/transfer.h \
	workloads/tree.h \
	workloads/tree_check.h

include workloads/baselines/local.mk
include workloads/broken/local.mk
include workloads/reclaim/local.mk

noinst_LIBRARIES += libplain.a libprobed.a
WORKLOAD_LIBS += libplain.a libprobed.a
libplain_a_SOURCES = $(WORKLOAD_SOURCES)
libplain_a_CPPFLAGS = $(AM_CPPFLAGS) -DREUSECTL_BUILD=plain -DREUSECTL_PROBES=1
libprobed_a_SOURCES = $(WORKLOAD_SOURCES)
libprobed_a_CPPFLAGS = $(AM_CPPFLAGS) -DREUSECTL_BUILD=probed -DREUSECTL_PROBES=2

# A census under the native schedule needs no steps, and they would cost more than its counting.
noinst_LIBRARIES += libcounting.a
WORKLOAD_LIBS += libcounting.a
libcounting_a_SOURCES = workloads/bst.c workloads/dcss.c workloads/kcas.c \
	workloads/kcas_fast.c workloads/transfer.c
libcounting_a_CPPFLAGS = $(AM_CPPFLAGS) -DREUSECTL_BUILD=counting -DREUSECTL_PROBES=1 \
	-DREUSECTL_COUNTING

libcore_a_SOURCES += workloads/registry.c workloads/registry.h
