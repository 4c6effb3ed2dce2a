# Not among the documents, which minimal systems leave out: the tutorial compiles these.
examplesdir = $(pkgdatadir)/examples
dist_examples_DATA = \
	examples/boost_queue.cpp \
	examples/boost_stack.cpp \
	examples/event_count.c \
	examples/ring.c \
	examples/seqlock.c \
	examples/sequence_lock.c \
	examples/spin_lock.c \
	examples/stack.c \
	examples/tagged_stack.c \
	examples/tagged_stack.rs
