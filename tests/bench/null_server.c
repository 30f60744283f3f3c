/* The limit that the kernel and the client set: a server that speaks just enough of the protocol
 * for pgbench, and answers every statement with one fixed row. It prints the port that it listens
 * on. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HEADER_BYTES = 5, ENCRYPTION_REQUEST_BYTES = 8 };

typedef struct Bytes {
    size_t length;
    char bytes[1 << 16];
} Bytes;

static void put(Bytes *out, char type, const char *body, size_t length) {
    uint32_t size = htonl((uint32_t)length + 4);
    out->bytes[out->length] = type;
    memcpy(out->bytes + out->length + 1, &size, sizeof size);
    memcpy(out->bytes + out->length + HEADER_BYTES, body, length);
    out->length += HEADER_BYTES + length;
}

static void answer(Bytes *out, char type) {
    static const char description[] = "\0\1n\0\0\0\0\0\0\0\0\0\0\27\0\4\377\377\377\377\0\0";
    static const char row[] = "\0\1\0\0\0\0011", tag[] = "SELECT 1";
    if (type == 'P' || type == 'B')
        put(out, type == 'P' ? '1' : '2', "", 0);
    if (type == 'D' || type == 'Q')
        put(out, 'T', description, sizeof description - 1);
    if (type == 'E' || type == 'Q') {
        put(out, 'D', row, sizeof row - 1);
        put(out, 'C', tag, sizeof tag);
    }
    if (type == 'S' || type == 'Q')
        put(out, 'Z', "I", 1);
}

static void answer_whole_messages(Bytes *in, Bytes *out) {
    size_t offset = 0;
    while (offset + HEADER_BYTES <= in->length) {
        uint32_t size;
        memcpy(&size, in->bytes + offset + 1, sizeof size);
        if (offset + 1 + ntohl(size) > in->length)
            break;
        answer(out, in->bytes[offset]);
        offset += 1 + ntohl(size);
    }
    in->length -= offset;
    memmove(in->bytes, in->bytes + offset, in->length);
}

static void *serve(void *argument) {
    static const char version[] = "server_version\00015.0";
    int client = (int)(intptr_t)argument;
    Bytes in, out;
    in.length = out.length = 0;
    while (read(client, in.bytes, sizeof in.bytes) == ENCRYPTION_REQUEST_BYTES &&
           write(client, "N", 1) == 1)
        continue;
    put(&out, 'R', "\0\0\0", 4);
    put(&out, 'S', version, sizeof version);
    put(&out, 'Z', "I", 1);
    while (out.length == 0 || write(client, out.bytes, out.length) > 0) {
        ssize_t count = read(client, in.bytes + in.length, sizeof in.bytes - in.length);
        if (count <= 0)
            break;
        in.length += (size_t)count;
        out.length = 0;
        answer_whole_messages(&in, &out);
    }
    close(client);
    return NULL;
}

int main(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM, 0), on = 1;
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (bind(listener, (struct sockaddr *)&address, size) || listen(listener, SOMAXCONN) ||
        getsockname(listener, (struct sockaddr *)&address, &size)) {
        perror("null_server");
        return EXIT_FAILURE;
    }
    printf("%d\n", ntohs(address.sin_port));
    fflush(stdout);
    for (pthread_t thread;;) {
        intptr_t client = accept(listener, NULL, NULL);
        if (client >= 0 && pthread_create(&thread, NULL, serve, (void *)client) == 0)
            pthread_detach(thread);
    }
}
