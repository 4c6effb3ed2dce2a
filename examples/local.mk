# Not among the documents, which minimal systems leave out: the tutorial compiles these.
examplesdir = $(pkgdatadir)/examples
dist_examples_DATA = examples/seqlock.c examples/stack.c
