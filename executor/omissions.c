#include "executor/omissions.h"

#include <fnmatch.h>

#include "base/error.h"

/* The names are shell patterns. */
static const struct {
    const char *feature;
    const char *names[12];
} omissions[] = {
    {"full-text search",
     {"tsvector*", "tsquery*", "*to_tsvector", "*to_tsquery", "ts_rank*", "ts_headline",
      "setweight", "regconfig", "@@"}},
    {"a range type",
     {"int[48]range", "numrange", "daterange", "tsrange", "tstzrange", "*multirange", "range_agg"}},
    {"geometry", {"point", "line", "lseg", "box", "path", "polygon", "circle"}},
    {"XML", {"xml", "xmlagg", "xpath", "xpath_exists", "*_to_xml"}},
    {"an event trigger", {"event_trigger", "pg_event_trigger_*"}},
    {"a large object", {"lo_*", "loread", "lowrite"}},
    {"exporting a snapshot", {"pg_export_snapshot"}},
    {"type pg_lsn", {"pg_lsn"}},
    {"type money", {"money"}},
    {"type macaddr", {"macaddr", "macaddr8"}},
    {"Unicode normalization", {"normalize", "is_normalized"}},
    {"encryption with pgcrypto",
     {"pgp_*", "encrypt", "decrypt", "encrypt_iv", "decrypt_iv", "armor", "dearmor"}},
};

void refuse_if_omitted(const char *name, int position) {
    for (size_t i = 0; i < COUNT_OF(omissions); i++)
        for (const char *const *pattern = omissions[i].names; *pattern; pattern++)
            if (fnmatch(*pattern, name, 0) == 0)
                raise_unsupported(position, "%s", omissions[i].feature);
}
