# `make hub-test` tries a monitor with a real Home Assistant. Each release needs its own Python,
# and its libraries as they stood on a day just after it.
HASS ?= 2024.3.3
HASS_PYTHON ?= 3.11
HASS_DAY ?= 2024-03-25
HASS_VENV ?= .venv-hass-$(HASS)
HASS_INSTALL = $(HASS_VENV)/uv/bin/uv pip install -q -p $(HASS_VENV)/env --exclude-newer $(HASS_DAY)

.PHONY: hub-test

hub-test: $(HASS_VENV)/done | .venv/demo
	$(HASS_VENV)/env/bin/python -m tools.hub home_assistant $(BIN)/python

$(HASS_VENV)/done:
	$(PYTHON) -m venv --clear $(HASS_VENV)/uv
	$(HASS_VENV)/uv/bin/pip install -q uv
	$(HASS_VENV)/uv/bin/uv venv -q --clear -p $(HASS_PYTHON) $(HASS_VENV)/env
	$(HASS_INSTALL) homeassistant==$(HASS)
	$(HASS_INSTALL) paho-mqtt janus numpy ifaddr sqlalchemy fnv-hash-fast psutil-home-assistant \
		-c $(HASS_VENV)/env/lib/*/site-packages/homeassistant/package_constraints.txt
	touch $@
