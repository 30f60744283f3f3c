BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 \
	-Wno-missing-field-initializers -Wno-format-nonliteral
VERSION := 0.1.0
ALL_CFLAGS = -std=c17 -D_GNU_SOURCE -DWEFT_VERSION='"$(VERSION)"' -I. -pthread $(WARNINGS) $(CFLAGS)
SERVER_LIBRARIES := -lssl -lcrypto -lgmp -lpcre2-8 -lm

LAYERS := server executor parser catalog cc storage types base
SERVER_SOURCES := $(sort $(shell find $(wildcard $(LAYERS)) -name '*.c'))
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/%.o)

all: $(BUILD)/weftd

$(BUILD)/weftd: $(SERVER_OBJECTS)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(SERVER_LIBRARIES)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

-include $(SERVER_OBJECTS:.o=.d)
