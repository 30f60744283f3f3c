# Each of three doctors goes home if another is still on call. SERIALIZABLE makes that safe.

setup
{
  CREATE TABLE doctors (name text PRIMARY KEY, on_call boolean NOT NULL);
  INSERT INTO doctors VALUES ('ann', true), ('bob', true), ('cat', true);
}

invariant { SELECT bool_or(on_call) FROM doctors }

session ann
setup { BEGIN ISOLATION LEVEL SERIALIZABLE }
step ann_count { SELECT count(*) FROM doctors WHERE on_call } into present require { :present > 1 }
step ann_leave { UPDATE doctors SET on_call = false WHERE name = 'ann' }
step ann_done { COMMIT }

session bob
setup { BEGIN ISOLATION LEVEL SERIALIZABLE }
step bob_count { SELECT count(*) FROM doctors WHERE on_call } into present require { :present > 1 }
step bob_leave { UPDATE doctors SET on_call = false WHERE name = 'bob' }
step bob_done { COMMIT }

session cat
setup { BEGIN ISOLATION LEVEL SERIALIZABLE }
step cat_count { SELECT count(*) FROM doctors WHERE on_call } into present require { :present > 1 }
step cat_leave { UPDATE doctors SET on_call = false WHERE name = 'cat' }
step cat_done { COMMIT }
