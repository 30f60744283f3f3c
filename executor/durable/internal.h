/* executor/durable/internal.h: what the parts of durability share.
 *
 * A commit that is logged holds the gate shared from before it is queued until its rows and objects
 * are all visible. A checkpoint holds it exclusively while it starts a new log file and takes its
 * snapshot, so each commit is either in the checkpoint or in the new file. Cloning a database
 * does the same to see catalog and rows agree, so a commit that changes a catalog holds the gate
 * even when there is no log. */
#pragma once
#include "executor/durable/durable.h"
#include "storage/journal.h"

#define CHECKPOINT_NAME "checkpoint"
#define CHECKPOINT_DRAFT_NAME "checkpoint.new"

extern pthread_rwlock_t commit_gate;

/* commit.c */
bool object_is_temporary(const CatalogView *view, const Object *object);
void batch_add_object(Batch *batch, Arena *arena, const Object *object, bool has_fresh_storage);
/* What an open transaction has done in its own database, from this change and this action on. */
struct CatalogChange;
void batch_add_pending_work(Batch *batch, Transaction *transaction, const CatalogView *view,
                            const struct CatalogChange *first_change, TransactionMark first_action);

/* clone.c */
Entry sequence_exact_state(const Sequence *sequence);
/* Appends one committed state of the database. */
void database_copy(Session *session, const Database *database, Batch *batch);
/* Applies entries to the image's current database, whichever one they were made for. */
struct Image;
void image_apply_to_copy(struct Image *image, const char *entries, size_t length);

/* copy.c */
typedef struct CapturedDatabase {
    Oid oid; /* Zero for the cluster's own objects. */
    CatalogView *view;
    int sequence_count;
    Entry *sequences;
} CapturedDatabase;

/* No change to its catalog may commit during the call. It lasts until the arena is reset. */
CapturedDatabase *capture_database(Arena *arena, const Database *database,
                                   Entry (*read_sequence)(const Sequence *));

typedef struct Copier {
    Arena *arena;
    const Transaction *reader;
    Timestamp time; /* Of the rows, which a snapshot must keep from being pruned. */
    Batch *batch;
    void (*drain)(Batch *batch, void *destination); /* Empties a batch that is full. May be NULL. */
    void *destination;
} Copier;

void copy_database(const Copier *copier, const CapturedDatabase *database);

/* checkpoint.c. Returns its size. Unless it is the first, the log goes on in a new file. */
uint64_t checkpoint_write(const Directory *directory, const Settings *settings, bool is_first);
void checkpoint_remove_leftovers(const Directory *directory, uint64_t first_needed_log);
/* Logs where each sequence really stands, so that a clean restart skips no values. */
void log_exact_sequences(void);

/* recovery.c. Returns the checkpoint's size. */
uint64_t recover(const Directory *directory, List names, SettingStore *settings);

/* image.c: the state that the entries describe, gathered before any of it enters a catalog. */
typedef struct Image Image;
Image *image_create(Arena *arena);
/* Returns false if the entry makes no sense where it stands. */
bool image_apply(Image *image, const Entry *entry);
/* Returns whether it had to add objects that an earlier release did not have. */
bool image_install(Image *image, SettingStore *settings);
/* Only the one, which nobody else may be using. */
void image_install_database(Image *image, const Database *database, SettingStore *settings);
