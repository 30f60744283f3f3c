#include "server/wire.h"

#include "base/clock.h"
#include "base/memory.h"

enum {
    FIRST_BUFFER_BYTES = 8 * 1024,
    STREAM_BYTES = 48 * 1024, /* A good size for one write, or for one read of COPY data. */
    LARGEST_KEPT_BYTES = 128 * 1024,
    SHORT_MESSAGE_MAX_BYTES = 10000,
    LONG_MESSAGE_MAX_BYTES = BUFFER_MAX_BYTES - 16,
};

static _Noreturn void raise_client_lost(Wire *wire) {
    wire->is_broken = true;
    raise_fatal(SQLSTATE_CONNECTION_FAILURE, "connection to client lost");
}

/* A server at its memory limit must still be able to talk, or nobody could free anything. */
static void resize_critical(Buffer *buffer, size_t capacity) {
    buffer->bytes = memory_resize_critical(buffer->bytes, capacity);
    buffer->capacity = capacity;
}

void wire_open(Wire *wire, int socket) {
    *wire = (Wire){
        .transport = {.socket = socket, .owner = pthread_self()},
        .interrupts = {.client_has_gone = transport_peer_has_gone,
                       .wake_from_socket = transport_wake,
                       .client = &wire->transport},
    };
    resize_critical(&wire->input, FIRST_BUFFER_BYTES);
    resize_critical(&wire->output, FIRST_BUFFER_BYTES);
}

void wire_close(Wire *wire) {
    transport_close(&wire->transport);
    buffer_free(&wire->input);
    buffer_free(&wire->held_input);
    buffer_free(&wire->output);
}

static size_t unread_bytes(const Wire *wire) {
    return wire->input.length - wire->consumed;
}

static void compact_input(Wire *wire) {
    if (!wire->consumed)
        return;
    wire->input.length -= wire->consumed;
    memmove(wire->input.bytes, wire->input.bytes + wire->consumed, wire->input.length);
    wire->consumed = 0;
}

/* The buffer grows with what arrives, not with what a header promises. */
static bool read_more(Wire *wire, size_t wanted, int64_t deadline_us) {
    Buffer *input = &wire->input;
    while (unread_bytes(wire) < wanted) {
        if (wire->is_broken)
            raise_client_lost(wire);
        if (clock_has_passed(deadline_us))
            return false;
        compact_input(wire);
        if (input->length == input->capacity) {
            size_t capacity = MINIMUM(2 * input->capacity, wanted + FIRST_BUFFER_BYTES);
            wire->to_discard = wanted;
            input->bytes = memory_resize(input->bytes, capacity);
            input->capacity = capacity;
            wire->to_discard = 0;
        }
        ssize_t count = transport_read(&wire->transport, input->bytes + input->length,
                                       input->capacity - input->length, deadline_us);
        if (count == TRANSPORT_WOKEN)
            return false;
        if (count == TRANSPORT_CLOSED)
            raise_client_lost(wire);
        input->length += (size_t)count;
    }
    return true;
}

static inline bool fill(Wire *wire, size_t wanted, int64_t deadline_us) {
    return unread_bytes(wire) >= wanted || read_more(wire, wanted, deadline_us);
}

static bool discard(Wire *wire, int64_t deadline_us) {
    while (wire->to_discard) {
        if (!fill(wire, 1, deadline_us))
            return false;
        size_t count = MINIMUM(wire->to_discard, unread_bytes(wire));
        wire->consumed += count;
        wire->to_discard -= count;
    }
    return true;
}

static size_t length_limit(Framing framing, uint8_t type) {
    if (framing != FRAMING_SESSION)
        return SHORT_MESSAGE_MAX_BYTES;
    switch (type) {
    case 'B':
    case 'P':
    case 'Q':
    case 'd':
    case 'F':
        return LONG_MESSAGE_MAX_BYTES;
    case 'E':
    case 'S':
    case 'D':
    case 'C':
    case 'H':
    case 'X':
    case 'c':
    case 'f':
        return SHORT_MESSAGE_MAX_BYTES;
    default:
        raise_fatal(SQLSTATE_PROTOCOL_VIOLATION, "invalid frontend message type %d", type);
    }
}

bool wire_receive(Wire *wire, Framing framing, int64_t deadline_us, Message *message) {
    size_t type_bytes = framing != FRAMING_STARTUP;
    if (!discard(wire, deadline_us) || !fill(wire, type_bytes + 4, deadline_us))
        return false;
    const char *header = wire->input.bytes + wire->consumed;
    message->type = type_bytes ? (uint8_t)header[0] : 0;
    size_t length = read_big_endian(header + type_bytes, 4);
    if (length > length_limit(framing, message->type) || length < 4)
        raise_fatal(SQLSTATE_PROTOCOL_VIOLATION,
                    type_bytes ? "invalid message length" : "invalid length of startup packet");
    if (!fill(wire, type_bytes + length, deadline_us))
        return false;
    message->next = wire->input.bytes + wire->consumed + type_bytes + 4;
    message->end = message->next + length - 4;
    wire->consumed += type_bytes + length;
    return true;
}

void wire_hold_input(Wire *wire) {
    if (wire->held_input.bytes)
        return;
    Buffer fresh = {0};
    buffer_reserve(&fresh, MAXIMUM(unread_bytes(wire), STREAM_BYTES));
    buffer_append(&fresh, wire->input.bytes + wire->consumed, unread_bytes(wire));
    wire->held_input = wire->input;
    wire->input = fresh;
    wire->consumed = 0;
}

void wire_tidy(Wire *wire) {
    if (wire->held_input.bytes)
        buffer_free(&wire->held_input);
    if (wire->input.capacity > LARGEST_KEPT_BYTES && unread_bytes(wire) <= FIRST_BUFFER_BYTES) {
        compact_input(wire);
        resize_critical(&wire->input, FIRST_BUFFER_BYTES);
    }
    if (wire->output.capacity > LARGEST_KEPT_BYTES && !wire->output.length)
        resize_critical(&wire->output, FIRST_BUFFER_BYTES);
}

const char *message_bytes(Message *message, size_t length) {
    if (length > (size_t)(message->end - message->next))
        raise_error(SQLSTATE_PROTOCOL_VIOLATION, "insufficient data left in message");
    message->next += length;
    return message->next - length;
}

const char *message_string(Message *message, size_t *length) {
    const char *terminator = memchr(message->next, 0, (size_t)(message->end - message->next));
    if (!terminator)
        raise_error(SQLSTATE_PROTOCOL_VIOLATION, "invalid string in message");
    *length = (size_t)(terminator - message->next);
    return message_bytes(message, *length + 1);
}

void message_finish(const Message *message) {
    if (message->next != message->end)
        raise_error(SQLSTATE_PROTOCOL_VIOLATION, "invalid message format");
}

void wire_put(Wire *wire, char type, const void *body, size_t length) {
    buffer_append(wire_begin(wire, type), body, length);
    wire_end(wire);
}

void wire_put_byte(Wire *wire, char byte) {
    buffer_append_byte(&wire->output, byte);
    wire->finished = wire->output.length;
}

void wire_reserve_critical(Wire *wire, size_t length) {
    if (wire->finished + length >= wire->output.capacity)
        resize_critical(&wire->output, wire->finished + length + FIRST_BUFFER_BYTES);
}

bool wire_try_flush(Wire *wire, int64_t deadline_us) {
    while (wire->sent < wire->finished && !wire->is_broken) {
        /* An interrupt that comes after this test leaves the socket non-blocking, so none is
         * missed. */
        bool is_last_try = atomic_load(&wire->interrupts.pending) || clock_has_passed(deadline_us);
        if (is_last_try)
            transport_stop_blocking(&wire->transport);
        ssize_t count = transport_write(&wire->transport, wire->output.bytes + wire->sent,
                                        wire->finished - wire->sent, deadline_us);
        if (count > 0)
            wire->sent += (size_t)count;
        else if (count == TRANSPORT_CLOSED)
            wire->is_broken = true;
        else if (is_last_try)
            return false;
    }
    wire->output.length = wire->sent = wire->finished = 0;
    return true;
}

void wire_flush_in_statement(Wire *wire) {
    do
        interrupt_check_now();
    while (!wire_try_flush(wire, interrupt_next_deadline(&wire->interrupts)));
    if (wire->is_broken)
        raise_client_lost(wire);
}

void wire_stream(Wire *wire) {
    if (wire->finished >= STREAM_BYTES)
        wire_flush_in_statement(wire);
}
