# The fuzzers, for the Makefile to include.

FUZZ_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/fuzz/*.c))
FUZZ_LIBRARIES := $(SERVER_LIBRARIES) $(CLIENT_LIBRARIES)

.PHONY: fuzz sqlsmith

# The same targets, under a main that replays files and under libFuzzer's.
$(BUILD)/tests/fuzz-replay: $(FUZZ_OBJECTS) $(BUILD)/libweft.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(FUZZ_LIBRARIES)

$(BUILD)/tests/fuzzer: $(filter-out %/replay.o,$(FUZZ_OBJECTS)) $(BUILD)/libweft.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -fsanitize=fuzzer -o $@ $^ $(FUZZ_LIBRARIES)

test: $(BUILD)/tests/fuzz-replay

fuzz: $(BUILD)/weftd | $(BUILD)/packages/fuzz
	@$(MAKE) CC=clang SANITIZE=fuzzer BUILD=build-fuzzer build-fuzzer/tests/fuzzer
	@WEFTD=$(BUILD)/weftd tests/fuzz/run $(FUZZ)

sqlsmith: $(BUILD)/weftd | $(BUILD)/packages/sqlsmith
	@WEFTD=$(BUILD)/weftd tests/fuzz/sqlsmith $(if $(SEED),--seed $(SEED)) \
		$(if $(COUNT),--count $(COUNT))

-include $(FUZZ_OBJECTS:.o=.d)
