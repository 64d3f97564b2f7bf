# `make` builds build/flexm. Everything made goes under $(BUILD).
BUILD ?= build
CFLAGS ?= -O2 -g

PACKAGES := libzmq libprotobuf-c libsodium yaml-0.1 sleef jansson libedit
ROOMS := common topology proto tertiary-store scheduler node

# Contracting a multiply and an add would make results differ between processors.
FLEX_CFLAGS := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -ffp-contract=off -pthread -I. \
	-I$(BUILD)/generated $(shell pkg-config --cflags $(PACKAGES))
LIBRARIES := $(shell pkg-config --libs $(PACKAGES)) -lrocksdb -lcsv -lunistring -lm -pthread

SCHEMAS := $(wildcard proto/*.proto)
GENERATED := $(SCHEMAS:%.proto=$(BUILD)/generated/%.pb-c.c)
SOURCES := $(wildcard $(ROOMS:%=%/*.c) $(ROOMS:%=%/*/*.c))
OBJECTS := $(SOURCES:%.c=$(BUILD)/objects/%.o) $(GENERATED:.c=.o)

$(BUILD)/flexm: $(BUILD)/objects/node/cli/main.o $(BUILD)/libflex.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(BUILD)/libflex.a: $(filter-out %/cli/main.o,$(OBJECTS))
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/objects/%.o: %.c | $(GENERATED)
	@mkdir -p $(@D)
	$(CC) $(FLEX_CFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/generated/%.pb-c.o: $(BUILD)/generated/%.pb-c.c | $(GENERATED)
	$(CC) $(FLEX_CFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/generated/%.pb-c.c: %.proto
	@mkdir -p $(@D)
	protoc-c --c_out=$(BUILD)/generated $<

.SECONDARY: $(GENERATED)
-include $(OBJECTS:.o=.d)
