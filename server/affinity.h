/* server/affinity.h: serving a client on the processor that it runs on.
 *
 * A short statement costs less than waking a thread on another processor, and a round trip does
 * that twice. While every processor has work anyway, a client and its connection do better to take
 * turns on one. The kernel still moves clients to balance its load, and their threads follow. */
#pragma once

/* Call after each request of a client on loopback. Now and then it binds the calling thread anew,
 * or frees it. */
void affinity_follow(int socket);
void affinity_release(void);
