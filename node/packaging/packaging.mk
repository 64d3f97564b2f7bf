# Installing, the Debian package, and their tests in containers. The top Makefile includes this.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
DOCDIR := $(DATADIR)/doc/flexm
ZSHDIR ?= $(DATADIR)/zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions)

# $(call each_file,FUNCTION) calls FUNCTION with each file's mode, source and installed path.
define each_file
$(call $(1),755,$(BUILD)/flexm,$(BINDIR)/flexm)
$(call $(1),644,$(BUILD)/flexm.1,$(DATADIR)/man/man1/flexm.1)
$(call $(1),644,node/packaging/completion/flexm.bash,$(DATADIR)/bash-completion/completions/flexm)
$(call $(1),644,node/packaging/completion/flexm.zsh,$(ZSHDIR)/_flexm)
$(call $(1),644,node/packaging/systemd/flexm@.service,$(UNIT))
$(call $(1),644,node/packaging/systemd/sysusers.conf,$(PREFIX)/lib/sysusers.d/flexm.conf)
$(call $(1),644,node/packaging/systemd/tmpfiles.conf,$(PREFIX)/lib/tmpfiles.d/flexm.conf)
endef

UNIT = $(PREFIX)/lib/systemd/system/flexm@.service
install_file = @install -D -m $(1) $(2) "$(DESTDIR)$(3)"
remove_file = @rm -f "$(DESTDIR)$(3)"

$(call embeds,node/cli/manual.c,node/cli/manual.roff)

$(BUILD)/flexm.1: $(BUILD)/flexm
	$(call say,generate,$@) rm -f $@ && $< manual >$@

.PHONY: install uninstall deb
install: $(BUILD)/flexm $(BUILD)/flexm.1 ## install under PREFIX (/usr/local), within DESTDIR
	$(call each_file,install_file)
	@sed -i 's|@BINDIR@|$(BINDIR)|' "$(DESTDIR)$(UNIT)"
	@find README.md LICENSE docs examples/clusters -type f \
		-exec install -D -m 644 {} "$(DESTDIR)$(DOCDIR)/{}" ';'
	@echo "Installed $(DESTDIR)$(BINDIR)/flexm"

uninstall: ## remove what install put there
	$(call each_file,remove_file)
	@rm -rf "$(DESTDIR)$(DOCDIR)"

deb: ## make the Debian package build/flexm_VERSION_ARCH.deb
	@.ci/install-packages build deb
	@rm -rf $(BUILD)/deb
	@$(MAKE) $(ON_ALL_CORES) install PREFIX=/usr DESTDIR=$(BUILD)/deb
	@node/packaging/debian/build.sh $(BUILD)/deb $(BUILD)

.PHONY: test-docker
test-docker: ## run the tests in containers, if there is a Docker engine
	@tests/docker/run.sh $(TESTS)
