# make               build/weftd and build/weft
# make run           start a server on the folder data (or DATA), and print the psql line for it
# make test          run the tests; TESTS="word..." picks those whose names hold a word
# make test-clients  run real drivers and tools, and the examples of the manual that need them
# make differential  compare random schedules and queries with PostgreSQL; see tests/differential/
# make fuzz          run libFuzzer on each parser; FUZZ holds arguments: see tests/fuzz/run --help
# make sqlsmith      run 100,000 random statements, or COUNT of them from SEED
# make coverage      run the tests, and print the share of each folder's lines that they reach
# make bench         measure speed and scale; BENCH="name..." picks parts: see tests/bench/run --help
# make soak          run every kind of load at once under TSan; MINUTES=30 says for how long
# make install       install under PREFIX; packaging/package.mk also has dist and deb
# make format        rewrite the C files in the project's format
# make lint          check format, layering, C, shell and Python
# make clean         remove the build folder
#
# BUILD names the build folder. SANITIZE=address (which includes undefined behaviour) and
# SANITIZE=thread build into folders of their own. Each target sees to the packages that it needs.

VERSION := 0.1.0

SANITIZER_FLAGS_address := -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZER_FLAGS_thread := -fsanitize=thread
# For make fuzz. The check that is left out objects to NULL + 0, which is where an empty array ends.
SANITIZER_FLAGS_fuzzer := $(SANITIZER_FLAGS_address) -fsanitize=fuzzer-no-link \
	-fno-sanitize=pointer-overflow
ifdef SANITIZE
  SANITIZER_FLAGS := $(or $(SANITIZER_FLAGS_$(SANITIZE)),$(error SANITIZE is address or thread))
  BUILD ?= build-$(SANITIZE)
  CFLAGS ?= -O1 -g -fno-omit-frame-pointer
endif
BUILD ?= build
DATA := data
CFLAGS ?= -O2 -g

# A -j on the command line overrides this one. Cleaning must not race with building.
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS))$(filter clean,$(MAKECMDGOALS)),0)
  MAKEFLAGS += -j$(shell getconf _NPROCESSORS_ONLN)
endif

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 \
	-Wno-missing-field-initializers -Wno-format-nonliteral
LANGUAGE := -std=c17 -D_GNU_SOURCE -DWEFT_VERSION='"$(VERSION)"' -I.
ALL_CFLAGS = $(LANGUAGE) -pthread $(WARNINGS) $(SANITIZER_FLAGS) $(CPPFLAGS) $(CFLAGS)
# Expanded late, because libpq may only just have been installed.
LIBPQ_CFLAGS = $(addprefix -isystem ,$(shell pg_config --includedir))
SERVER_LIBRARIES := -lssl -lcrypto -lcrypt -lgmp -lpcre2-8 -lz -lm
CLIENT_LIBRARIES := -lpq -lreadline -lcrypto -lm

LAYERS := server executor parser catalog cc storage types base
files_in = $(sort $(if $(wildcard $(1)),$(shell find $(wildcard $(1)) -name '$(2)')))
SERVER_SOURCES := $(call files_in,$(LAYERS),*.c)
CLIENT_SOURCES := $(call files_in,cli,*.c)
UNIT_SOURCES := $(wildcard tests/unit/*_test.c)
C_FILES := $(call files_in,$(LAYERS) cli tests,*.[ch])

SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/%.o)
CLIENT_OBJECTS := $(CLIENT_SOURCES:%.c=$(BUILD)/%.o)
BASE_OBJECTS := $(filter $(BUILD)/base/%,$(SERVER_OBJECTS))
UNIT_OBJECTS := $(UNIT_SOURCES:%.c=$(BUILD)/%.o)
UNIT_PROGRAMS := $(UNIT_SOURCES:tests/unit/%.c=$(BUILD)/tests/%)
BENCH_PROGRAMS := $(BUILD)/tests/bench/in_process $(BUILD)/tests/bench/null_server
MIX_DRIVER := $(BUILD)/tests/bench/mix_driver
PROGRAMS := $(BUILD)/weftd $(BUILD)/weft

.PHONY: all run test test-clients differential bench soak format lint clean
.DELETE_ON_ERROR:

all: $(PROGRAMS)

$(BUILD)/weftd: $(SERVER_OBJECTS)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(SERVER_LIBRARIES)

$(BUILD)/weft: $(CLIENT_OBJECTS) $(BASE_OBJECTS)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(CLIENT_LIBRARIES)

# The server, on a disk that records what is done to it and fails to order.
FAULTY_DISK := $(BUILD)/tests/crash/faulty_disk.o
$(BUILD)/tests/weftd-faulty-disk: $(SERVER_OBJECTS) $(FAULTY_DISK)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(SERVER_LIBRARIES)

# The server of `make soak`, which gives way at random around latches and reports on its heap.
SOAK_OBJECTS := $(BUILD)/tests/stress/random_yields.o $(BUILD)/tests/stress/heap_gauge.o
$(BUILD)/tests/weftd-soak: $(SERVER_OBJECTS) $(SOAK_OBJECTS)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(SERVER_LIBRARIES)

# Runs scripts while it refuses each allocation in turn.
MEMORY_SWEEP := $(BUILD)/tests/memory/sweep
test: $(MEMORY_SWEEP)
$(MEMORY_SWEEP): private SANITIZER_FLAGS := $(or $(SANITIZER_FLAGS),-fsanitize=leak)

$(BUILD)/tests/bench/in_process $(MEMORY_SWEEP): $(filter-out $(BUILD)/server/%,$(SERVER_OBJECTS))
$(BENCH_PROGRAMS) $(MEMORY_SWEEP): %: %.o
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(SERVER_LIBRARIES)

$(MIX_DRIVER): %: %.o
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ -lpq

# From an archive, the linker takes only the objects that a unit test uses.
$(BUILD)/libweft.a: $(SERVER_OBJECTS) $(CLIENT_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(UNIT_PROGRAMS): $(BUILD)/tests/%: $(BUILD)/tests/unit/%.o $(BUILD)/libweft.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ -lcmocka $(SERVER_LIBRARIES) $(CLIENT_LIBRARIES)

# Prints reports for the tests of their formats.
REPORT_SAMPLE := $(BUILD)/tests/report/sample
$(REPORT_SAMPLE): $(REPORT_SAMPLE).o $(filter-out %/cli/main.o,$(CLIENT_OBJECTS)) $(BASE_OBJECTS)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(CLIENT_LIBRARIES)
test test-clients: $(REPORT_SAMPLE)

$(CLIENT_OBJECTS) $(UNIT_OBJECTS) $(REPORT_SAMPLE).o $(MIX_DRIVER).o: ALL_CFLAGS += $(LIBPQ_CFLAGS)
$(UNIT_OBJECTS): | $(BUILD)/packages/test

$(BUILD)/%.o: %.c | $(BUILD)/packages/build
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

# The groups that the goals need are asked for together, so a user gets one line to run.
PACKAGE_GROUPS := build run test test-clients differential bench fuzz sqlsmith lint deb
$(PACKAGE_GROUPS:%=$(BUILD)/packages/%): $(BUILD)/packages/%: scripts/need-packages
	@CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' scripts/need-packages \
		$(sort $* $(filter $(PACKAGE_GROUPS),$(MAKECMDGOALS)))
	@mkdir -p $(@D) && touch $@
$(filter-out %/build,$(PACKAGE_GROUPS:%=$(BUILD)/packages/%)): | $(BUILD)/packages/build

run: $(PROGRAMS) | $(BUILD)/packages/run
	@scripts/run-server $(BUILD)/weftd '$(DATA)'

test: $(PROGRAMS) $(UNIT_PROGRAMS) $(BUILD)/tests/weftd-faulty-disk | $(BUILD)/packages/test
	@tests/run --build $(BUILD) $(TESTS)

test-clients: $(PROGRAMS) $(BUILD)/node/node_modules/graphile-worker | $(BUILD)/packages/test-clients
	@NODE_PATH=$(abspath $(BUILD))/node/node_modules tests/run --build $(BUILD) --clients $(TESTS)

# Debian's node-pg cannot be installed beside a Node.js from elsewhere.
$(BUILD)/node/node_modules/graphile-worker: | $(BUILD)/packages/test-clients
	@npm install --prefix $(BUILD)/node --loglevel error --no-audit --no-fund --ignore-scripts pg@8 \
		graphile-worker@0.16

differential: $(BUILD)/weftd | $(BUILD)/packages/differential
	@WEFTD=$(BUILD)/weftd tests/differential/run $(if $(SEED),--seed $(SEED)) \
		$(if $(COUNT),--count $(COUNT))
	@WEFTD=$(BUILD)/weftd tests/differential/queries $(if $(SEED),--seed $(SEED)) \
		$(if $(COUNT),--count $(COUNT))

bench: $(PROGRAMS) $(BENCH_PROGRAMS) $(MIX_DRIVER) | $(BUILD)/packages/bench
	@WEFTD=$(BUILD)/weftd tests/bench/run $(BENCH)

.PHONY: coverage
coverage:
	@mkdir -p build-coverage && find build-coverage -name '*.gcda' -delete
	@$(MAKE) BUILD=build-coverage CFLAGS='-O0 -g1 --coverage -fprofile-update=atomic' test
	@scripts/show-coverage build-coverage $(LAYERS) cli

soak: | $(BUILD)/packages/test
	@$(MAKE) --no-print-directory BUILD=build-soak SANITIZE=thread CPPFLAGS=-DWEFT_RANDOM_YIELDS \
		build-soak/tests/weftd-soak
	@WEFTD=build-soak/tests/weftd-soak tests/stress/soak $(if $(SEED),--seed $(SEED)) \
		$(if $(MINUTES),--minutes $(MINUTES))

format: | $(BUILD)/packages/lint
	@clang-format -i $(C_FILES)

TIDY_TARGETS := $(addprefix tidy/,$(filter %.c,$(C_FILES)))
.PHONY: lint-format lint-layers lint-scripts $(TIDY_TARGETS)
lint: lint-format lint-layers lint-scripts $(TIDY_TARGETS)

lint-format: | $(BUILD)/packages/lint
	@clang-format --dry-run --Werror $(C_FILES)

lint-layers:
	@scripts/check-layers $(LAYERS)

lint-scripts: | $(BUILD)/packages/lint
	@scripts/lint-scripts

tidy/tests/stress/random_yields.c: TIDY_DEFINES := -DWEFT_RANDOM_YIELDS
$(TIDY_TARGETS): tidy/%: | $(BUILD)/packages/lint
	@clang-tidy --quiet $* -- $(LANGUAGE) $(TIDY_DEFINES) $(WARNINGS) $(LIBPQ_CFLAGS) -fno-caret-diagnostics

clean:
	rm -rf $(BUILD)

-include packaging/package.mk tests/fuzz/fuzz.mk
-include $(SERVER_OBJECTS:.o=.d) $(CLIENT_OBJECTS:.o=.d) $(UNIT_OBJECTS:.o=.d)
-include $(FAULTY_DISK:.o=.d) $(REPORT_SAMPLE).d $(BENCH_PROGRAMS:=.d) $(MEMORY_SWEEP).d
-include $(SOAK_OBJECTS:.o=.d)
