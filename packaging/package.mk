# make install    programs, man pages and docs, under $(DESTDIR)$(PREFIX)
# make uninstall  remove them
# make dist       the sources, as $(BUILD)/weft-VERSION.tar.gz
# make deb        a package for this system, as $(BUILD)/weft_VERSION_ARCH.deb

PREFIX ?= /usr/local
INSTALL_ROOT = $(DESTDIR)$(PREFIX)
MAN_PAGES := $(BUILD)/man/weft.1 $(BUILD)/man/weftd.1

.PHONY: install uninstall dist deb

# So that "sudo make install" leaves nothing of root's in the build folder.
all: $(MAN_PAGES)

$(MAN_PAGES): $(BUILD)/man/%: packaging/% Makefile
	@mkdir -p $(@D)
	sed 's/@VERSION@/$(VERSION)/' $< >$@

install: $(PROGRAMS) $(MAN_PAGES)
	install -D -m 755 -t "$(INSTALL_ROOT)/bin" $(PROGRAMS)
	install -D -m 644 -t "$(INSTALL_ROOT)/share/man/man1" $(MAN_PAGES)
	install -D -m 644 -t "$(INSTALL_ROOT)/share/doc/weft" LICENSE $(wildcard README.md)
	install -D -m 644 -t "$(INSTALL_ROOT)/share/doc/weft/docs" $(wildcard docs/*.*)

uninstall:
	rm -f $(foreach name,weft weftd,"$(INSTALL_ROOT)/bin/$(name)" \
		"$(INSTALL_ROOT)/share/man/man1/$(name).1")
	rm -rf "$(INSTALL_ROOT)/share/doc/weft"

dist:
	@packaging/make-dist $(VERSION) $(BUILD)

deb: $(PROGRAMS) $(MAN_PAGES) | $(BUILD)/packages/deb
	@rm -rf $(BUILD)/deb
	@$(MAKE) --silent install DESTDIR=$(BUILD)/deb/debian/weft PREFIX=/usr
	@packaging/make-deb $(VERSION) $(BUILD)/deb $(BUILD)
