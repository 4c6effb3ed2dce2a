pkginclude_HEADERS += \
	include/reusectl/adapter.h \
	include/reusectl/dcss.h \
	include/reusectl/instrumented.h \
	include/reusectl/kcas.h \
	include/reusectl/kcas_fast.h \
	include/reusectl/kcas_rows.h \
	include/reusectl/language.h \
	include/reusectl/llx.h \
	include/reusectl/pool.h \
	include/reusectl/probe.h \
	include/reusectl/status.h \
	include/reusectl/weak.h \
	include/reusectl/wide.h \
	include/reusectl/word.h \
	include/reusectl/workload.h
