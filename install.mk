# What is installed beside the program, and the Debian package.

# The program writes its own man pages, from the rows that --help is made of.
if NATIVE
nodist_man1_MANS = man/reusectl.1 $(COMMANDS:%=man/reusectl-%.1)
CLEANFILES += $(nodist_man1_MANS)
endif

man/%.1: reusectl$(EXEEXT)
	$(AM_V_GEN)$(MKDIR_P) man && ./$(subst -, ,$*) --_manual >$@.new && mv $@.new $@

# The library is all headers, so its pkg-config file is the same on every architecture.
pkgconfigdir = $(datadir)/pkgconfig
completiondir = $(datadir)/bash-completion/completions
EXTRA_DIST += reusectl.pc.in contrib/reusectl.bash

# reusectl.pc is written only now, since `make install` may be given another prefix.
install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(pkgconfigdir)' '$(DESTDIR)$(completiondir)'
	{ printf '%s=%s\n' prefix '$(prefix)' includedir '$(includedir)' \
		examplesdir '$(examplesdir)' | $(SED) 's/ /\\ /g'; \
	  $(SED) 's/@VERSION[@]/$(VERSION)/' $(srcdir)/reusectl.pc.in; \
	} >'$(DESTDIR)$(pkgconfigdir)/reusectl.pc'
	chmod 644 '$(DESTDIR)$(pkgconfigdir)/reusectl.pc'
	$(INSTALL_DATA) $(srcdir)/contrib/reusectl.bash '$(DESTDIR)$(completiondir)/reusectl'

# The installed program must find the installed headers.
installcheck-local:
	'$(DESTDIR)$(bindir)/reusectl' build '$(DESTDIR)$(examplesdir)/ring.c' --output /dev/null

uninstall-local:
	rm -f '$(DESTDIR)$(pkgconfigdir)/reusectl.pc' '$(DESTDIR)$(completiondir)/reusectl'

uninstall-hook:
	find '$(DESTDIR)$(pkgincludedir)' '$(DESTDIR)$(pkgdatadir)' '$(DESTDIR)$(docdir)' \
		-depth -type d -empty -delete 2>/dev/null || :

EXTRA_DIST += debian/changelog debian/control debian/copyright debian/rules debian/source/format

# From the tarball, so that nothing is written in or above the source tree.
PHONY_TARGETS += deb
deb: dist
	rm -rf deb && $(MKDIR_P) deb
	tar -C deb -xzf $(distdir).tar.gz
	cd deb/$(distdir) && env -u MAKEFLAGS -u MAKELEVEL dpkg-buildpackage -b --no-sign
	rm -rf deb/$(distdir)
