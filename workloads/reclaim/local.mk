WORKLOAD_SOURCES += \
	workloads/reclaim/debra.h \
	workloads/reclaim/hazard.h \
	workloads/reclaim/limbo.h \
	workloads/reclaim/none.h \
	workloads/reclaim/rcu.h
