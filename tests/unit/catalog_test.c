#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "catalog/cluster.h"
#include "catalog/edit.h"
#include "catalog/encoding.h"
#include "catalog/stored.h"
#include "types/builtin_types.h"

static Arena *arena;

static int set_up(void **state UNUSED) {
    arena = arena_create();
    return 0;
}

static int tear_down(void **state UNUSED) {
    arena_destroy(arena);
    return 0;
}

enum { OID_COUNT = 60, PARENT_COUNT = 3, KEPT_COUNT = 8 };

/* A tree, and an array that says what should be in it. */
typedef struct Twin {
    Tree *tree;
    const Object *objects[OID_COUNT];
} Twin;

static void assert_twins_agree(const Twin *twin) {
    int counts[PARENT_COUNT] = {0};
    List all = tree_list(twin->tree, arena, CLASS_VIEW);
    int next = 0;
    for (Oid i = 0; i < OID_COUNT; i++) {
        const Object *object = twin->objects[i];
        assert_ptr_equal(tree_find(twin->tree, FIRST_USER_OID + i), object);
        if (!object)
            continue;
        assert_ptr_equal(tree_find_named(twin->tree, CLASS_TABLE, object->parent, object->name),
                         object);
        assert_ptr_equal(all.items[next++], object);
        counts[object->parent]++;
    }
    assert_int_equal(all.count, next);
    for (Oid parent = 0; parent < PARENT_COUNT; parent++)
        assert_int_equal(tree_dependents(twin->tree, arena, parent, CLASS_VIEW).count,
                         counts[parent]);
}

static void old_trees_never_change(void **state UNUSED) {
    unsigned seed = 1;
    printf("seed %u\n", seed);
    Twin current = {0}, kept[KEPT_COUNT] = {0};
    for (int step = 0; step < 2000; step++) {
        Oid index = (Oid)rand_r(&seed) % OID_COUNT;
        View draft = {{CLASS_VIEW, FIRST_USER_OID + index, (Oid)rand_r(&seed) % PARENT_COUNT,
                       arena_format(arena, "v%d", step)}};
        const Object *object =
            rand_r(&seed) % 3 ? object_store(&draft.object, NULL, NULL, 0) : NULL;
        current.tree = tree_set(current.tree, draft.object.oid, object);
        current.objects[index] = object;
        object_release(object);
        assert_twins_agree(&current);

        Twin *old = &kept[rand_r(&seed) % KEPT_COUNT];
        assert_twins_agree(old);
        if (rand_r(&seed) % 4 == 0) {
            tree_release(old->tree);
            *old = current;
            tree_retain(old->tree);
        }
        arena_reset(arena);
    }
    tree_release(current.tree);
    for (int i = 0; i < KEPT_COUNT; i++)
        tree_release(kept[i].tree);
}

static Buffer encoded(const Object *object) {
    Buffer bytes = {arena};
    object_encode(object, &bytes);
    return bytes;
}

static const Table *sample_table(void) {
    Table *table = object_new(arena, CLASS_TABLE, SCHEMA_PUBLIC, "items", ROLE_FIRST_SUPERUSER);
    Column columns[] = {
        {"id", &type_int4, NO_TYPMOD, .is_not_null = true, .missing_value = value_null()},
        {"count", &type_int8, NO_TYPMOD, .missing_value = value_integer(-2)},
        {"note", &type_text, NO_TYPMOD, .default_text = arena_format(arena, "%300s", "''"),
         .missing_value = value_string(""), .comment = ""},
    };
    table->columns = columns;
    table->column_count = COUNT_OF(columns);
    object_depend(&table->object, (Dependency){FIRST_USER_OID, 1, DEPENDS_NORMALLY, 2});
    return object_edit(arena, &table->object);
}

static void an_object_survives_encoding(void **state UNUSED) {
    const Table *table = sample_table();
    Buffer bytes = encoded(&table->object);
    const Table *copy = (const Table *)object_decode(arena, catalog_view_open_in(arena, NULL),
                                                     bytes.bytes, bytes.length);
    assert_int_equal(copy->object.oid, table->object.oid);
    assert_null(copy->object.comment);
    assert_int_equal(copy->object.dependencies[0].own_column, 2);
    assert_int_equal(copy->column_count, 3);
    assert_ptr_equal(copy->columns[0].type, &type_int4);
    assert_int_equal(copy->columns[0].typmod, NO_TYPMOD);
    assert_true(copy->columns[0].missing_value.is_null);
    assert_int_equal(copy->columns[1].missing_value.integer, -2);
    assert_false(copy->columns[2].missing_value.is_null);
    assert_string_equal(copy->columns[2].comment, "");
    assert_string_equal(copy->columns[2].default_text, table->columns[2].default_text);
    Buffer again = encoded(&copy->object);
    assert_int_equal(again.length, bytes.length);
    assert_memory_equal(again.bytes, bytes.bytes, bytes.length);
}

static void decode(void *bytes) {
    object_decode(arena, catalog_view_open_in(arena, NULL), ((Buffer *)bytes)->bytes,
                  ((Buffer *)bytes)->length);
}

static void damaged_bytes_are_refused(void **state UNUSED) {
    Buffer whole = encoded(&sample_table()->object);
    for (size_t i = 0; i < whole.length; i++) {
        const Error *error = error_catch(decode, &(Buffer){.bytes = whole.bytes, .length = i});
        assert_non_null(error);
        assert_string_equal(error->sqlstate, SQLSTATE_DATA_CORRUPTED);
        whole.bytes[i] ^= (char)0x85;
        error = error_catch(decode, &whole);
        assert_true(!error || strcmp(error->sqlstate, SQLSTATE_DATA_CORRUPTED) == 0);
        whole.bytes[i] ^= (char)0x85;
    }
}

static void a_view_holds_its_state_until_refreshed(void **state UNUSED) {
    CatalogView *writer = catalog_view_open_in(arena, NULL),
                *reader = catalog_view_open_in(arena, NULL);
    const Object *role = object_new(arena, CLASS_ROLE, 0, "ann", 0);
    uint64_t version = catalog_version(reader);
    catalog_install(writer, role);
    assert_null(catalog_find(reader, role->oid));
    catalog_refresh(reader);
    assert_int_not_equal(catalog_version(reader), version);
    catalog_uninstall(writer, role->oid);
    assert_string_equal(catalog_find(reader, role->oid)->name, "ann");
    catalog_refresh(reader);
    assert_null(catalog_find_named(reader, CLASS_ROLE, 0, "ann"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(old_trees_never_change, set_up, tear_down),
        cmocka_unit_test_setup_teardown(an_object_survives_encoding, set_up, tear_down),
        cmocka_unit_test_setup_teardown(damaged_bytes_are_refused, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_view_holds_its_state_until_refreshed, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
