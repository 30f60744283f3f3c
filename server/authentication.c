/* The exchange is SCRAM-SHA-256 (RFC 5802 and 7677), bound to the server's certificate as RFC 5929
 * has it where the client is able. */
#include "server/authentication.h"

#include <openssl/crypto.h>

#include "base/scram.h"
#include "executor/login.h"

enum { AUTH_OK = 0, AUTH_SASL = 10, AUTH_SASL_CONTINUE = 11, AUTH_SASL_FINAL = 12 };
enum { NONCE_BYTES = 18, NO_INITIAL_RESPONSE = -1 };

static const char MECHANISM[] = "SCRAM-SHA-256", BOUND_MECHANISM[] = "SCRAM-SHA-256-PLUS";
static const char BOUND_HEADER[] = "p=tls-server-end-point,,";

typedef struct Scram {
    Connection *connection;
    Arena *arena;
    ScramVerifier verifier;
    bool offers_binding;
    const char *binding;                     /* What the client must repeat, in base 64. */
    const char *nonce;                       /* The client's part and then the server's. */
    const char *client_first, *server_first; /* Both sides sign these. */
} Scram;

static void send_request(Wire *wire, int code, const void *data, size_t length) {
    Buffer *out = wire_begin(wire, 'R');
    buffer_append_big_endian(out, (uint32_t)code, 4);
    buffer_append(out, data, length);
    wire_end(wire);
}

static _Noreturn void raise_malformed(const char *detail) {
    error_raise(&(Error){.sqlstate = SQLSTATE_PROTOCOL_VIOLATION,
                         .message = "malformed SCRAM message",
                         .detail = detail});
}

static Message receive_response(Connection *connection) {
    Message message = connection_receive_login(connection, FRAMING_LOGIN);
    if (message.type != 'p')
        raise_fatal(SQLSTATE_PROTOCOL_VIOLATION, "expected SASL response, got message type %d",
                    message.type);
    return message;
}

static char *rest_as_text(Arena *arena, const Message *message) {
    size_t length = (size_t)(message->end - message->next);
    if (memchr(message->next, 0, length))
        raise_malformed("The message contains a zero byte.");
    return arena_copy_text(arena, message->next, length);
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Takes `letter=value` from a list with commas. */
static const char *take_attribute(char **list, char letter) {
    const char *item = strsep(list, ",");
    if (!item || item[0] != letter || item[1] != '=')
        raise_malformed(error_format("Expected attribute \"%c\".", letter));
    return item + 2;
}

static void offer_mechanisms(const Scram *scram) {
    Buffer names = {.arena = scram->arena};
    if (scram->offers_binding)
        buffer_append(&names, BOUND_MECHANISM, sizeof BOUND_MECHANISM);
    buffer_append(&names, MECHANISM, sizeof MECHANISM);
    buffer_append_byte(&names, 0);
    send_request(&scram->connection->wire, AUTH_SASL, names.bytes, names.length);
}

/* Returns the length of the header, in which the client says what it does about binding. */
static size_t agree_on_binding(Scram *scram, const char *mechanism, const char *text) {
    bool is_bound = scram->offers_binding && strcmp(mechanism, BOUND_MECHANISM) == 0;
    if (!is_bound && strcmp(mechanism, MECHANISM) != 0)
        raise_fatal(SQLSTATE_PROTOCOL_VIOLATION,
                    "client selected an invalid SASL authentication mechanism");
    /* With "y" the client could bind but saw no offer, so someone must have removed it. */
    if (scram->offers_binding && starts_with(text, "y,,"))
        raise_fatal(SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION,
                    "SCRAM channel binding negotiation error");
    const char *header = is_bound ? BOUND_HEADER : text[0] == 'y' ? "y,," : "n,,";
    if (!starts_with(text, header))
        raise_malformed(error_format("Expected the header \"%s\".", header));
    Buffer binding = {.arena = scram->arena};
    buffer_append_string(&binding, header);
    const Tls *tls = scram->connection->server->tls;
    if (is_bound)
        buffer_append(&binding, tls->certificate_hash, tls->certificate_hash_length);
    scram->binding = scram_encode(scram->arena, binding.bytes, binding.length);
    return strlen(header);
}

static void exchange_first_messages(Scram *scram) {
    size_t length;
    Message message = receive_response(scram->connection);
    const char *mechanism = message_string(&message, &length);
    int32_t declared_length = message_int32(&message);
    if (declared_length == NO_INITIAL_RESPONSE && message.next == message.end) {
        mechanism = arena_copy_string(scram->arena, mechanism);
        send_request(&scram->connection->wire, AUTH_SASL_CONTINUE, "", 0);
        message = receive_response(scram->connection);
    } else if (declared_length != message.end - message.next) {
        raise_malformed("The length of the initial response is wrong.");
    }
    char *text = rest_as_text(scram->arena, &message);
    text += agree_on_binding(scram, mechanism, text);
    scram->client_first = arena_copy_string(scram->arena, text);
    take_attribute(&text, 'n'); /* The name in the start-up packet is the one that counts. */
    const char *client_nonce = take_attribute(&text, 'r');

    uint8_t random[NONCE_BYTES];
    scram_random(random, sizeof random);
    scram->nonce = arena_format(scram->arena, "%s%s", client_nonce,
                                scram_encode(scram->arena, random, sizeof random));
    scram->server_first = arena_format(scram->arena, "r=%s,s=%s,i=%d", scram->nonce,
                                       scram->verifier.salt, scram->verifier.iterations);
    send_request(&scram->connection->wire, AUTH_SASL_CONTINUE, scram->server_first,
                 strlen(scram->server_first));
}

/* Returns the client's proof, and the transcript that it signs. */
static const uint8_t *read_final_message(const Scram *scram, const char **transcript) {
    Message message = receive_response(scram->connection);
    char *text = rest_as_text(scram->arena, &message), *last = strrchr(text, ',');
    if (!last)
        raise_malformed("The proof is missing.");
    *last++ = '\0';
    *transcript =
        arena_format(scram->arena, "%s,%s,%s", scram->client_first, scram->server_first, text);
    if (strcmp(take_attribute(&text, 'c'), scram->binding) != 0)
        raise_fatal(SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION,
                    "SCRAM channel binding check failed");
    if (strcmp(take_attribute(&text, 'r'), scram->nonce) != 0)
        raise_malformed("The nonce does not match.");
    size_t length;
    const uint8_t *proof = scram_decode(scram->arena, take_attribute(&last, 'p'), &length);
    if (!proof || length != SCRAM_KEY_BYTES)
        raise_malformed("The proof is not a digest in base 64.");
    return proof;
}

static bool proof_is_right(const ScramVerifier *verifier, const char *transcript,
                           const uint8_t *proof) {
    uint8_t client_key[SCRAM_KEY_BYTES], stored_key[SCRAM_KEY_BYTES];
    scram_hmac(verifier->stored_key, transcript, client_key);
    for (int i = 0; i < SCRAM_KEY_BYTES; i++)
        client_key[i] ^= proof[i];
    scram_hash(client_key, sizeof client_key, stored_key);
    explicit_bzero(client_key, sizeof client_key);
    return CRYPTO_memcmp(stored_key, verifier->stored_key, SCRAM_KEY_BYTES) == 0;
}

/* A user who does not exist gets the same salt at every try, just as a real one does. */
static ScramVerifier decoy_verifier(const Connection *connection, const char *user) {
    uint8_t salt[SCRAM_KEY_BYTES];
    scram_hmac(connection->server->decoy_key, user, salt);
    return (ScramVerifier){SCRAM_ITERATIONS,
                           scram_encode(connection->arena, salt, SCRAM_SALT_BYTES)};
}

/* The exchange runs to its end even when it cannot succeed, so that all failures look alike. */
static void require_password(Connection *connection, const char *user, const LoginRole *role) {
    Scram scram = {
        .connection = connection,
        .arena = connection->arena,
        .verifier = decoy_verifier(connection, user),
        .offers_binding =
            connection->wire.transport.tls && connection->server->tls->certificate_hash_length,
    };
    ScramVerifier real;
    bool has_verifier = role->verifier && scram_parse_verifier(scram.arena, role->verifier, &real);
    if (has_verifier)
        scram.verifier = real;
    offer_mechanisms(&scram);
    exchange_first_messages(&scram);
    const char *transcript;
    const uint8_t *proof = read_final_message(&scram, &transcript);
    if (!proof_is_right(&scram.verifier, transcript, proof) || !has_verifier ||
        role->password_expired)
        raise_fatal(SQLSTATE_INVALID_PASSWORD, "password authentication failed for user \"%s\"",
                    user);
    uint8_t signature[SCRAM_KEY_BYTES];
    scram_hmac(scram.verifier.server_key, transcript, signature);
    const char *final =
        arena_format(scram.arena, "v=%s", scram_encode(scram.arena, signature, sizeof signature));
    send_request(&connection->wire, AUTH_SASL_FINAL, final, strlen(final));
}

bool authenticate(Connection *connection, const char *user) {
    const Settings *settings = connection->settings;
    if (settings->require_tls && address_is_tcp(&connection->peer) &&
        !connection->wire.transport.tls)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION,
            .message = "the server accepts only connections that use TLS",
            .hint = "Connect with sslmode=require or stricter.",
        });
    bool is_open = !login_first_superuser_has_password();
    bool is_trusted =
        settings->trust_all || (is_open && address_is_on_this_machine(&connection->peer));
    LoginRole role = login_find_role(connection->arena, user);
    if (!is_trusted)
        require_password(connection, user, &role);
    send_request(&connection->wire, AUTH_OK, NULL, 0);
    if (role.exists && !role.can_login)
        raise_fatal(SQLSTATE_INVALID_AUTHORIZATION_SPECIFICATION,
                    "role \"%s\" is not permitted to log in", user);
    return is_trusted && is_open;
}
