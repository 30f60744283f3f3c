/* executor/system/catalogs/extensions.c: the extensions that there are, and that there could be. */
#include "executor/routine/extension.h"
#include "executor/system/catalogs/rows.h"

static const SystemColumn extension_columns[] = {{"oid", TYPE_OID},
                                                 {"extname", TYPE_NAME},
                                                 {"extowner", TYPE_OID},
                                                 {"extnamespace", TYPE_OID},
                                                 {"extrelocatable", TYPE_BOOL},
                                                 {"extversion", TYPE_TEXT},
                                                 {"extconfig", TYPE_OID_ARRAY},
                                                 {"extcondition", TYPE_TEXT_ARRAY},
                                                 {0}};

static void read_extension(Session *session, RowStore *rows) {
    List extensions = catalog_list(session->catalog, rows->arena, CLASS_EXTENSION);
    for (int i = 0; i < extensions.count; i++) {
        const Extension *extension = extensions.items[i];
        add_row(rows, extension_columns,
                (Field[]){
                    {"oid", value_integer(extension->object.oid)},
                    {"extname", value_string(extension->object.name)},
                    {"extowner", value_integer(extension->object.owner)},
                    {"extnamespace", value_integer(extension->object.parent)},
                    {"extrelocatable", value_bool(extension->object.oid >= FIRST_USER_OID)},
                    {"extversion", value_string(extension->version)},
                    {0},
                });
    }
}

static const SystemColumn available_columns[] = {{"name", TYPE_NAME},
                                                 {"default_version", TYPE_TEXT},
                                                 {"installed_version", TYPE_TEXT},
                                                 {"comment", TYPE_TEXT},
                                                 {0}};

static void read_available(Session *session, RowStore *rows) {
    for (const AvailableExtension *available = available_extensions; available->name; available++) {
        const Extension *installed = extension_find(session, rows->arena, available->name);
        row_store_append(rows,
                         (Value[]){value_string(available->name), value_string(available->version),
                                   value_string(installed ? installed->version : NULL),
                                   value_string(available->comment)});
    }
}

const SystemRelation extension_relations[] = {
    {3079, SCHEMA_PG_CATALOG, "pg_extension", extension_columns, read_extension},
    {12081, SCHEMA_PG_CATALOG, "pg_available_extensions", available_columns, read_available},
    {0},
};
