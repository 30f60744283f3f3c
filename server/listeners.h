/* server/listeners.h: the sockets on which the server waits for clients. */
#pragma once
#include "base/setting_store.h"
#include "server/address.h"

enum { MAX_LISTENERS = 32 };

typedef struct Listener {
    int socket;
    Address address;
} Listener;

typedef struct Listeners {
    Listener items[MAX_LISTENERS]; /* TCP first. */
    int count;
    int port; /* The one that was picked, if zero was asked for. */
} Listeners;

/* Raises 55006 if the port is taken. Call listeners_close whether or not it raises. */
void listeners_open(Listeners *listeners, Arena *arena, const SettingStore *settings,
                    bool may_face_network);
/* Also removes the files of Unix sockets. */
void listeners_close(Listeners *listeners);

/* HOST:PORT for the first listener, where the host of a Unix socket is its directory. */
const char *listeners_describe(const Listeners *listeners, Arena *arena);
