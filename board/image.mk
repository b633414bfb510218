# `make image` builds an SD card in dist/. Each stage is redone only when its inputs change.
BASE ?= raspios
RECIPE := board/image
OUT := $(CURDIR)/build/image/$(BASE)
TOOLS := build/image/tools
REHEARSAL := $(CURDIR)/build/image/rehearsal
RELEASE = $(shell sed -n 's/^version = "\(.*\)"/\1/p' pyproject.toml)
CARD = dist/apnea-edge-$(RELEASE)-$(BASE)

.PHONY: image image-check image-test install-test rehearsal image-stale

image: $(OUT)/system.done
	$(RECIPE)/pack.sh $(BASE) $(OUT) $(CARD)

image-check:
	$(PYTHON) -m board.check $(CARD)

# QEMU has no camera, and boots Debian's kernel. FROM names an older card to upgrade instead.
image-test: BASE = debian
image-test: .venv/dev image-check
	$(BIN)/python -m board.boot_test $(CARD) $(FROM)

install-test: $(OUT)/root.done
	board/rehearsal/install-twice.sh $(OUT)

# The raspios recipe and install.sh, with a stand-in for Raspberry Pi's archive.
rehearsal: $(REHEARSAL)/archive/raspberrypi-archive-keyring.pgp
	RASPI_MIRROR=copy://$(<D) RASPI_KEYRING=$< $(MAKE) image image-check install-test \
		BASE=raspios OUT=$(REHEARSAL) CARD=$(REHEARSAL)/stand-in

$(REHEARSAL)/archive/raspberrypi-archive-keyring.pgp: board/rehearsal/stand-in-archive.sh
	$< $(@D)

$(TOOLS)/bin/wheel:
	$(PYTHON) -m venv $(TOOLS)
	$(TOOLS)/bin/pip install -q 'setuptools>=77' 'Cython>=3.0' wheel

$(OUT)/root.done: $(addprefix $(RECIPE)/,bootstrap.sh packages unwanted bases/$(BASE).sh)
	$(RECIPE)/bootstrap.sh $(BASE) $(OUT)
	touch $@

$(OUT)/initramfs.done: $(RECIPE)/initramfs.sh $(shell find $(RECIPE)/initramfs -type f) \
		$(OUT)/root.done
	$(RECIPE)/initramfs.sh $(OUT)
	touch $@

$(OUT)/dependencies.done: $(RECIPE)/dependencies.sh board/requirements.txt \
		| $(OUT)/root.done $(TOOLS)/bin/wheel
	$(RECIPE)/dependencies.sh $(OUT)
	touch $@

# Changes when the committed code of the wheel does.
$(OUT)/committed: image-stale | $(OUT)/root.done
	@git ls-tree HEAD apnea_edge csrc pyproject.toml setup.py >$@.new
	@cmp -s $@.new $@ || mv $@.new $@

$(OUT)/wheel.done: $(RECIPE)/wheel.sh $(OUT)/committed | $(TOOLS)/bin/wheel
	$(RECIPE)/wheel.sh $(OUT)
	touch $@

$(OUT)/system.done: $(OUT)/initramfs.done $(OUT)/dependencies.done $(OUT)/wheel.done \
		$(RECIPE)/system.sh $(wildcard $(RECIPE)/bases/$(BASE).* board/prepare/*.py) \
		$(shell find board/files)
	$(RECIPE)/system.sh $(BASE) $(OUT) "$(RELEASE) $(BASE) $$(git log -1 --format='%h %cs')"
	touch $@
