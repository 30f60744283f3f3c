/* server/wire.h: the framing of messages, in buffers over a transport. */
#pragma once
#include "base/buffer.h"
#include "base/error.h"
#include "base/interrupt.h"
#include "server/transport.h"

/* What is still to be read of a message. It points into the input, until the next receive. */
typedef struct Message {
    uint8_t type; /* Zero for a start-up packet. */
    const char *next, *end;
} Message;

typedef struct Wire {
    Transport transport;
    Interrupts interrupts;
    Buffer input, output;
    Buffer held_input; /* See wire_hold_input. */
    size_t consumed;   /* Of the input. */
    size_t to_discard; /* The rest of a message for which there was no memory. */
    size_t sent;       /* Of the output. */
    size_t finished;   /* The output's length without the message that is being built. */
    bool is_broken;    /* The client is out of reach, and output is dropped. */
} Wire;

/* These never raise. The calling thread becomes the owner. */
void wire_open(Wire *wire, int socket);
void wire_close(Wire *wire);

typedef enum Framing {
    FRAMING_STARTUP, /* No type byte. */
    FRAMING_LOGIN,   /* Only short messages, since the client is still a stranger. */
    FRAMING_SESSION,
} Framing;

/* Returns false if it was woken or the deadline (zero is none) has passed, and may then be called
 * again. Raises FATAL if the client has gone or the framing is lost. The type is set as soon as it
 * is known, even if the rest then fails for want of memory. */
bool wire_receive(Wire *wire, Framing framing, int64_t deadline_us, Message *message);

static inline bool wire_has_input(const Wire *wire) {
    return wire->consumed < wire->input.length;
}

/* Keeps the current message alive across later receives, until wire_tidy. */
void wire_hold_input(Wire *wire);
/* Between messages: frees what was held, and shrinks buffers that have grown large. */
void wire_tidy(Wire *wire);

/* These raise 08P01 if the message is not as expected. */
const char *message_bytes(Message *message, size_t length);
const char *message_string(Message *message, size_t *length);
void message_finish(const Message *message);

static inline uint16_t message_uint16(Message *message) {
    return (uint16_t)read_big_endian(message_bytes(message, 2), 2);
}

static inline int32_t message_int32(Message *message) {
    return (int32_t)read_big_endian(message_bytes(message, 4), 4);
}

/* Append the body to the buffer, and then call wire_end. A message that an error left unfinished
 * is dropped. */
static inline Buffer *wire_begin(Wire *wire, char type) {
    wire->output.length = wire->finished;
    *buffer_reserve(&wire->output, 5) = type;
    wire->output.length += 5;
    return &wire->output;
}

/* Fills in four bytes that were set aside for a length. */
static inline void patch_length(Buffer *buffer, size_t offset, size_t length) {
    memcpy(buffer->bytes + offset, &(uint32_t){htobe32((uint32_t)length)}, sizeof(uint32_t));
}

static inline void wire_end(Wire *wire) {
    patch_length(&wire->output, wire->finished + 1, wire->output.length - wire->finished - 1);
    wire->finished = wire->output.length;
}

void wire_put(Wire *wire, char type, const void *body, size_t length);
/* Outside any message, as the answer to an SSL request is. */
void wire_put_byte(Wire *wire, char byte);
/* Makes sure that so much output can be built even when memory has run out. */
void wire_reserve_critical(Wire *wire, size_t length);

/* Never raises. Returns false, and keeps the rest, if it would have to wait for the client with an
 * interrupt pending or past the deadline (zero is none). */
bool wire_try_flush(Wire *wire, int64_t deadline_us);
/* Raises if the client has gone, or on any interrupt. */
void wire_flush_in_statement(Wire *wire);
/* The same, if enough has gathered. */
void wire_stream(Wire *wire);
