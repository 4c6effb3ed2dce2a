WORKLOAD_SOURCES += \
	workloads/broken/counters.c \
	workloads/broken/kcas_release.c \
	workloads/broken/locks.c \
	workloads/broken/mailbox.c \
	workloads/broken/reset.c \
	workloads/broken/ring.c
