#include "server/tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <string.h>

#include "base/error.h"

/* PostgreSQL sends no larger record, and older releases of libpq count on that. What they leave
 * unread stays inside OpenSSL, where a client that polls its socket never learns of it. */
enum { RECORD_MAX_BYTES = 8192 };

static_assert(sizeof((Tls){0}.certificate_hash) >= EVP_MAX_MD_SIZE, "any digest must fit");

static const char *failure_reason(void) {
    unsigned long code = ERR_get_error();
    ERR_clear_error();
    if (ERR_GET_LIB(code) == ERR_LIB_SYS)
        return strerror(ERR_GET_REASON(code));
    const char *reason = ERR_reason_error_string(code);
    return reason ? reason : "unknown reason";
}

/* OpenSSL would otherwise prompt on the terminal. */
static int refuse_passphrase(char *passphrase UNUSED, int size UNUSED, int is_writing UNUSED,
                             void *was_asked) {
    *(bool *)was_asked = true;
    return -1;
}

static void load_key(SSL_CTX *context, const char *path) {
    bool needs_passphrase = false;
    SSL_CTX_set_default_passwd_cb(context, refuse_passphrase);
    SSL_CTX_set_default_passwd_cb_userdata(context, &needs_passphrase);
    bool is_loaded = SSL_CTX_use_PrivateKey_file(context, path, SSL_FILETYPE_PEM) == 1;
    SSL_CTX_set_default_passwd_cb(context, NULL);
    SSL_CTX_set_default_passwd_cb_userdata(context, NULL);
    if (!is_loaded)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR, "could not load private key file \"%s\": %s", path,
                    needs_passphrase ? "it needs a passphrase" : failure_reason());
    if (SSL_CTX_check_private_key(context) != 1)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR,
                    "could not load private key file \"%s\": it is not the certificate's key",
                    path);
}

/* RFC 5929: the digest is that of the certificate's signature, but at least SHA-256. */
static void hash_certificate(Tls *tls) {
    X509 *certificate = SSL_CTX_get0_certificate(tls->context);
    int digest_id = NID_undef;
    X509_get_signature_info(certificate, &digest_id, NULL, NULL, NULL);
    const EVP_MD *digest = digest_id == NID_md5 || digest_id == NID_sha1
                               ? EVP_sha256()
                               : EVP_get_digestbynid(digest_id);
    if (!digest ||
        !X509_digest(certificate, digest, tls->certificate_hash, &tls->certificate_hash_length))
        tls->certificate_hash_length = 0;
}

void tls_load(Tls *tls, const char *certificate_path, const char *key_path) {
    SSL_CTX *context = tls->context = SSL_CTX_new(TLS_server_method());
    if (!context || !SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION))
        raise_error(SQLSTATE_CONFIG_FILE_ERROR, "could not create SSL context: %s",
                    failure_reason());
    /* PostgreSQL's clients never resume a session. */
    SSL_CTX_set_options(context, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION |
                                     SSL_OP_NO_COMPRESSION | SSL_OP_CIPHER_SERVER_PREFERENCE);
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);
    /* An interrupted write is tried again after the output has grown, and perhaps moved. */
    SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    SSL_CTX_set_max_send_fragment(context, RECORD_MAX_BYTES);
    SSL_CTX_set_read_ahead(context, 1); /* One system call for a record, not two. */
    if (SSL_CTX_use_certificate_chain_file(context, certificate_path) != 1)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR, "could not load server certificate file \"%s\": %s",
                    certificate_path, failure_reason());
    load_key(context, key_path);
    hash_certificate(tls);
}

void tls_unload(Tls *tls) {
    SSL_CTX_free(tls->context);
}

SSL *tls_begin(const Tls *tls, int socket) {
    SSL *state = SSL_new(tls->context);
    if (state && SSL_set_fd(state, socket))
        return state;
    SSL_free(state);
    raise_error(SQLSTATE_OUT_OF_MEMORY, "could not initialize SSL connection");
}
