# A reader of a view that waits for a rename goes on with the same table under its new name, even if
# another table has taken the old one.

setup
{
    CREATE TABLE prices (amount int);
    INSERT INTO prices VALUES (1);
    CREATE VIEW current_prices AS SELECT amount FROM prices;
}

teardown { DROP TABLE IF EXISTS prices, old_prices CASCADE; }

session migration
setup { BEGIN; }
step rename_table { ALTER TABLE prices RENAME TO old_prices; }
step replace_table { CREATE TABLE prices AS SELECT 2 AS amount; }
step rename_column { ALTER TABLE prices RENAME amount TO cents; }
step commit { COMMIT; }

session reader
step read { SELECT * FROM current_prices; }

permutation rename_table read commit
permutation rename_table replace_table read commit
permutation rename_column read commit
