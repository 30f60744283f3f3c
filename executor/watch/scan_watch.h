/* executor/watch/scan_watch.h: tells the watcher what a table scan depends on. That is less than
 * what it reads, if a filter, a hash join or a LIMIT comes after it. */
#pragma once
#include "executor/run/operator.h"

typedef struct ScanWatch ScanWatch;

/* NULL unless the transaction is watched. It takes the filter out of the operator's plan, so the
 * scan must then test each row with scan_watch_accepts. */
ScanWatch *scan_watch_open(Operator *table_scan, Scan *scan);
void scan_watch_start(ScanWatch *watch); /* Once the scan has its ranges. */
bool scan_watch_accepts(ScanWatch *watch, ScannedRow found);
void scan_watch_finish(ScanWatch *watch);

/* A lookup has been probed for this key; or, given NULL, is about to give all its rows. */
void scan_watch_note_probe(Operator *lookup, const Buffer *key);
/* A limit has given its last row, which is in the output slots. */
void scan_watch_note_limit(Operator *limit);

ScanWatch *table_scan_watch(const Operator *self); /* NULL for any other operator. */
