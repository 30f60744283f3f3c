/* Which lock a write needs: the strongest, if it changes a key that others could refer to. */
#include "executor/run/modify.h"

/* The columns that a foreign key could refer to. Changing one needs the strongest lock. */
static bool is_key_column(const Modification *modification, int column) {
    for (int i = 0; i < modification->indexes.count; i++) {
        const Index *index = modification->indexes.items[i];
        bool has_column = false, is_plain = index->is_unique && !index->predicate_text;
        for (int key = 0; is_plain && key < index->key_count; key++) {
            has_column |= index->columns[key].column == column;
            is_plain = index->columns[key].column >= 0;
        }
        if (is_plain && has_column)
            return true;
    }
    return false;
}

LockMode modify_mode_for_assignments(const Modify *self, List assignments) {
    for (int i = 0; i < assignments.count; i++)
        if (is_key_column(self->modification, ((const Assignment *)assignments.items[i])->column))
            return LOCK_FOR_UPDATE;
    return LOCK_FOR_NO_KEY_UPDATE;
}

static bool changes_key_column(const Modify *self, int column) {
    return is_key_column(self->modification, column) &&
           !value_is_identical(self->table->layout.representations[column], self->old_row[column],
                               self->new_row[column]);
}

static bool changes_key_by(const Modify *self, List assignments) {
    for (int i = 0; i < assignments.count; i++)
        if (changes_key_column(self, ((const Assignment *)assignments.items[i])->column))
            return true;
    return false;
}

bool modify_changes_key_indirectly(const Modify *self) {
    if (!modify_has_before_triggers(self, TRIGGER_UPDATE))
        return changes_key_by(self, self->modification->generated);
    for (int i = 0; i < self->table->column_count; i++)
        if (changes_key_column(self, i))
            return true;
    return false;
}

LockMode modify_mode_for_change(const Modify *self) {
    const Modification *modification = self->modification;
    bool changes_key = modification->command == WRITE_DELETE ||
                       changes_key_by(self, modification->assignments) ||
                       modify_changes_key_indirectly(self);
    return changes_key ? LOCK_FOR_UPDATE : LOCK_FOR_NO_KEY_UPDATE;
}
