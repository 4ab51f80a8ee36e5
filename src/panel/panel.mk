# The page's files are compiled in, as a table of names and bytes.
PANEL_ASSETS := $(sort $(wildcard $(addprefix src/panel/assets/*.,html css js svg)))
GENERATED_HEADERS += $(BUILD)/panel_assets.h

$(BUILD)/panel_assets.h: $(PANEL_ASSETS) src/panel/assets/. src/panel/panel.mk
	@mkdir -p $(@D)
	@for file in $(PANEL_ASSETS); do \
		echo "{\"/$${file##*/}\", (const unsigned char[]){"; \
		od -An -v -tu1 "$$file" | sed 's/[0-9][0-9]*/&,/g'; \
		echo "}, $$(wc -c <"$$file")},"; \
	done >$@

$(BUILD)/src/panel/assets.o tidy/src/panel/assets.c: $(BUILD)/panel_assets.h

.PHONY: lint-panel
lint: lint-panel

# NODE_PATH lets a Node that is not Debian's find Debian's modules.
lint-panel:
	NODE_PATH=/usr/share/nodejs:/usr/lib/nodejs eslint --format unix --max-warnings 0 \
		--no-eslintrc --config src/panel/eslintrc.json src/panel/assets
	tsc --project src/panel/tsconfig.json
