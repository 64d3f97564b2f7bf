# The workbench's page: building its files into the program, and checking its JavaScript.

PAGE_FILES := $(sort $(wildcard $(addprefix node/workbench/page/*.,html css js svg)))
$(call embeds,node/workbench/page.c,$(PAGE_FILES))
$(call embeds,node/workbench/player.c,node/workbench/untitled.flex)
$(call object_of,node/workbench/page.c): $(BUILD)/generated/page_files.h

$(BUILD)/generated/page_files.h: always
	$(call record,$(foreach file,$(notdir $(PAGE_FILES)),PAGE_FILE(page_$(subst -,_,$(subst \
		.,_,$(file))), "$(file)")))

.PHONY: lint-page
lint-page:
	NODE_PATH=/usr/share/nodejs eslint --format unix node/workbench/page
	tsc --project node/workbench/page

.PHONY: screenshot
screenshot: ## retake the picture of the workbench in docs/
	@.ci/install-packages build test screenshot
	@$(MAKE) $(ON_ALL_CORES) all test-tools
	@build/python/bin/python -m tests.harness.screenshot $(BUILD)/flexm
	@pngquant --force --strip --nofs --ext .png docs/workbench.png
