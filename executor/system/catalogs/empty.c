/* executor/system/catalogs/empty.c: the catalogs of kinds of object that weft does not have.
 *
 * Clients read them all the same, to learn that there are none. */
#include "executor/system/catalogs/rows.h"

static const SystemColumn amop_columns[] = {{"oid", TYPE_OID},
                                            {"amopfamily", TYPE_OID},
                                            {"amoplefttype", TYPE_OID},
                                            {"amoprighttype", TYPE_OID},
                                            {"amopstrategy", TYPE_INT2},
                                            {"amoppurpose", TYPE_CHAR},
                                            {"amopopr", TYPE_OID},
                                            {"amopmethod", TYPE_OID},
                                            {"amopsortfamily", TYPE_OID},
                                            {0}};

static const SystemColumn amproc_columns[] = {{"oid", TYPE_OID},
                                              {"amprocfamily", TYPE_OID},
                                              {"amproclefttype", TYPE_OID},
                                              {"amprocrighttype", TYPE_OID},
                                              {"amprocnum", TYPE_INT2},
                                              {"amproc", TYPE_REGPROC},
                                              {0}};

static const SystemColumn conversion_columns[] = {
    {"oid", TYPE_OID},         {"conname", TYPE_NAME},        {"connamespace", TYPE_OID},
    {"conowner", TYPE_OID},    {"conforencoding", TYPE_INT4}, {"contoencoding", TYPE_INT4},
    {"conproc", TYPE_REGPROC}, {"condefault", TYPE_BOOL},     {0}};

static const SystemColumn event_trigger_columns[] = {{"oid", TYPE_OID},
                                                     {"evtname", TYPE_NAME},
                                                     {"evtevent", TYPE_NAME},
                                                     {"evtowner", TYPE_OID},
                                                     {"evtfoid", TYPE_OID},
                                                     {"evtenabled", TYPE_CHAR},
                                                     {"evttags", TYPE_TEXT_ARRAY},
                                                     {0}};

static const SystemColumn foreign_data_wrapper_columns[] = {{"oid", TYPE_OID},
                                                            {"fdwname", TYPE_NAME},
                                                            {"fdwowner", TYPE_OID},
                                                            {"fdwhandler", TYPE_OID},
                                                            {"fdwvalidator", TYPE_OID},
                                                            {"fdwacl", TYPE_ACLITEM_ARRAY},
                                                            {"fdwoptions", TYPE_TEXT_ARRAY},
                                                            {0}};

static const SystemColumn foreign_server_columns[] = {{"oid", TYPE_OID},
                                                      {"srvname", TYPE_NAME},
                                                      {"srvowner", TYPE_OID},
                                                      {"srvfdw", TYPE_OID},
                                                      {"srvtype", TYPE_TEXT},
                                                      {"srvversion", TYPE_TEXT},
                                                      {"srvacl", TYPE_ACLITEM_ARRAY},
                                                      {"srvoptions", TYPE_TEXT_ARRAY},
                                                      {0}};

static const SystemColumn foreign_table_columns[] = {
    {"ftrelid", TYPE_OID}, {"ftserver", TYPE_OID}, {"ftoptions", TYPE_TEXT_ARRAY}, {0}};

static const SystemColumn inherits_columns[] = {{"inhrelid", TYPE_OID},
                                                {"inhparent", TYPE_OID},
                                                {"inhseqno", TYPE_INT4},
                                                {"inhdetachpending", TYPE_BOOL},
                                                {0}};

static const SystemColumn largeobject_columns[] = {
    {"loid", TYPE_OID}, {"pageno", TYPE_INT4}, {"data", TYPE_BYTEA}, {0}};

static const SystemColumn largeobject_metadata_columns[] = {
    {"oid", TYPE_OID}, {"lomowner", TYPE_OID}, {"lomacl", TYPE_ACLITEM_ARRAY}, {0}};

static const SystemColumn opfamily_columns[] = {{"oid", TYPE_OID},      {"opfmethod", TYPE_OID},
                                                {"opfname", TYPE_NAME}, {"opfnamespace", TYPE_OID},
                                                {"opfowner", TYPE_OID}, {0}};

static const SystemColumn parameter_acl_columns[] = {
    {"oid", TYPE_OID}, {"parname", TYPE_TEXT}, {"paracl", TYPE_ACLITEM_ARRAY}, {0}};

static const SystemColumn partitioned_table_columns[] = {{"partrelid", TYPE_OID},
                                                         {"partstrat", TYPE_CHAR},
                                                         {"partnatts", TYPE_INT2},
                                                         {"partdefid", TYPE_OID},
                                                         {"partattrs", TYPE_INT2VECTOR},
                                                         {"partclass", TYPE_OIDVECTOR},
                                                         {"partcollation", TYPE_OIDVECTOR},
                                                         {"partexprs", TYPE_PG_NODE_TREE},
                                                         {0}};

static const SystemColumn prepared_xacts_columns[] = {
    {"transaction", TYPE_XID}, {"gid", TYPE_TEXT},      {"prepared", TYPE_TIMESTAMPTZ},
    {"owner", TYPE_NAME},      {"database", TYPE_NAME}, {0}};

static const SystemColumn publication_columns[] = {
    {"oid", TYPE_OID},         {"pubname", TYPE_NAME},
    {"pubowner", TYPE_OID},    {"puballtables", TYPE_BOOL},
    {"pubinsert", TYPE_BOOL},  {"pubupdate", TYPE_BOOL},
    {"pubdelete", TYPE_BOOL},  {"pubtruncate", TYPE_BOOL},
    {"pubviaroot", TYPE_BOOL}, {0}};

static const SystemColumn publication_namespace_columns[] = {
    {"oid", TYPE_OID}, {"pnpubid", TYPE_OID}, {"pnnspid", TYPE_OID}, {0}};

static const SystemColumn publication_rel_columns[] = {{"oid", TYPE_OID},
                                                       {"prpubid", TYPE_OID},
                                                       {"prrelid", TYPE_OID},
                                                       {"prqual", TYPE_PG_NODE_TREE},
                                                       {"prattrs", TYPE_INT2VECTOR},
                                                       {0}};

static const SystemColumn publication_tables_columns[] = {
    {"pubname", TYPE_NAME},        {"schemaname", TYPE_NAME}, {"tablename", TYPE_NAME},
    {"attnames", TYPE_NAME_ARRAY}, {"rowfilter", TYPE_TEXT},  {0}};

static const SystemColumn range_columns[] = {
    {"rngtypid", TYPE_OID},       {"rngsubtype", TYPE_OID},
    {"rngmultitypid", TYPE_OID},  {"rngcollation", TYPE_OID},
    {"rngsubopc", TYPE_OID},      {"rngcanonical", TYPE_REGPROC},
    {"rngsubdiff", TYPE_REGPROC}, {0}};

static const SystemColumn rules_columns[] = {{"schemaname", TYPE_NAME},
                                             {"tablename", TYPE_NAME},
                                             {"rulename", TYPE_NAME},
                                             {"definition", TYPE_TEXT},
                                             {0}};

static const SystemColumn seclabel_columns[] = {{"objoid", TYPE_OID},    {"classoid", TYPE_OID},
                                                {"objsubid", TYPE_INT4}, {"provider", TYPE_TEXT},
                                                {"label", TYPE_TEXT},    {0}};

static const SystemColumn seclabels_columns[] = {
    {"objoid", TYPE_OID},    {"classoid", TYPE_OID},     {"objsubid", TYPE_INT4},
    {"objtype", TYPE_TEXT},  {"objnamespace", TYPE_OID}, {"objname", TYPE_TEXT},
    {"provider", TYPE_TEXT}, {"label", TYPE_TEXT},       {0}};

static const SystemColumn shseclabel_columns[] = {{"objoid", TYPE_OID},
                                                  {"classoid", TYPE_OID},
                                                  {"provider", TYPE_TEXT},
                                                  {"label", TYPE_TEXT},
                                                  {0}};

static const SystemColumn statistic_ext_columns[] = {{"oid", TYPE_OID},
                                                     {"stxrelid", TYPE_OID},
                                                     {"stxname", TYPE_NAME},
                                                     {"stxnamespace", TYPE_OID},
                                                     {"stxowner", TYPE_OID},
                                                     {"stxstattarget", TYPE_INT4},
                                                     {"stxkeys", TYPE_INT2VECTOR},
                                                     {"stxkind", TYPE_CHAR_ARRAY},
                                                     {"stxexprs", TYPE_PG_NODE_TREE},
                                                     {0}};

static const SystemColumn subscription_columns[] = {{"oid", TYPE_OID},
                                                    {"subdbid", TYPE_OID},
                                                    {"subskiplsn", TYPE_TEXT},
                                                    {"subname", TYPE_NAME},
                                                    {"subowner", TYPE_OID},
                                                    {"subenabled", TYPE_BOOL},
                                                    {"subbinary", TYPE_BOOL},
                                                    {"substream", TYPE_BOOL},
                                                    {"subtwophasestate", TYPE_CHAR},
                                                    {"subdisableonerr", TYPE_BOOL},
                                                    {"subconninfo", TYPE_TEXT},
                                                    {"subslotname", TYPE_NAME},
                                                    {"subsynccommit", TYPE_TEXT},
                                                    {"subpublications", TYPE_TEXT_ARRAY},
                                                    {0}};

static const SystemColumn subscription_rel_columns[] = {{"srsubid", TYPE_OID},
                                                        {"srrelid", TYPE_OID},
                                                        {"srsubstate", TYPE_CHAR},
                                                        {"srsublsn", TYPE_TEXT},
                                                        {0}};

static const SystemColumn transform_columns[] = {
    {"oid", TYPE_OID},          {"trftype", TYPE_OID},
    {"trflang", TYPE_OID},      {"trffromsql", TYPE_REGPROC},
    {"trftosql", TYPE_REGPROC}, {0}};

static const SystemColumn ts_config_columns[] = {{"oid", TYPE_OID},          {"cfgname", TYPE_NAME},
                                                 {"cfgnamespace", TYPE_OID}, {"cfgowner", TYPE_OID},
                                                 {"cfgparser", TYPE_OID},    {0}};

static const SystemColumn ts_config_map_columns[] = {{"mapcfg", TYPE_OID},
                                                     {"maptokentype", TYPE_INT4},
                                                     {"mapseqno", TYPE_INT4},
                                                     {"mapdict", TYPE_OID},
                                                     {0}};

static const SystemColumn ts_dict_columns[] = {{"oid", TYPE_OID},
                                               {"dictname", TYPE_NAME},
                                               {"dictnamespace", TYPE_OID},
                                               {"dictowner", TYPE_OID},
                                               {"dicttemplate", TYPE_OID},
                                               {"dictinitoption", TYPE_TEXT},
                                               {0}};

static const SystemColumn ts_parser_columns[] = {{"oid", TYPE_OID},
                                                 {"prsname", TYPE_NAME},
                                                 {"prsnamespace", TYPE_OID},
                                                 {"prsstart", TYPE_REGPROC},
                                                 {"prstoken", TYPE_REGPROC},
                                                 {"prsend", TYPE_REGPROC},
                                                 {"prsheadline", TYPE_REGPROC},
                                                 {"prslextype", TYPE_REGPROC},
                                                 {0}};

static const SystemColumn ts_template_columns[] = {
    {"oid", TYPE_OID},          {"tmplname", TYPE_NAME},      {"tmplnamespace", TYPE_OID},
    {"tmplinit", TYPE_REGPROC}, {"tmpllexize", TYPE_REGPROC}, {0}};

static const SystemColumn user_mapping_columns[] = {{"oid", TYPE_OID},
                                                    {"umuser", TYPE_OID},
                                                    {"umserver", TYPE_OID},
                                                    {"umoptions", TYPE_TEXT_ARRAY},
                                                    {0}};

static const SystemColumn user_mappings_columns[] = {{"umid", TYPE_OID},
                                                     {"srvid", TYPE_OID},
                                                     {"srvname", TYPE_NAME},
                                                     {"umuser", TYPE_OID},
                                                     {"usename", TYPE_NAME},
                                                     {"umoptions", TYPE_TEXT_ARRAY},
                                                     {0}};

const SystemRelation empty_relations[] = {
    {2602, SCHEMA_PG_CATALOG, "pg_amop", amop_columns, read_no_rows},
    {2603, SCHEMA_PG_CATALOG, "pg_amproc", amproc_columns, read_no_rows},
    {2607, SCHEMA_PG_CATALOG, "pg_conversion", conversion_columns, read_no_rows},
    {3466, SCHEMA_PG_CATALOG, "pg_event_trigger", event_trigger_columns, read_no_rows},
    {2328, SCHEMA_PG_CATALOG, "pg_foreign_data_wrapper", foreign_data_wrapper_columns,
     read_no_rows},
    {1417, SCHEMA_PG_CATALOG, "pg_foreign_server", foreign_server_columns, read_no_rows},
    {3118, SCHEMA_PG_CATALOG, "pg_foreign_table", foreign_table_columns, read_no_rows},
    {2611, SCHEMA_PG_CATALOG, "pg_inherits", inherits_columns, read_no_rows},
    {2613, SCHEMA_PG_CATALOG, "pg_largeobject", largeobject_columns, read_no_rows},
    {2995, SCHEMA_PG_CATALOG, "pg_largeobject_metadata", largeobject_metadata_columns,
     read_no_rows},
    {2753, SCHEMA_PG_CATALOG, "pg_opfamily", opfamily_columns, read_no_rows},
    {6243, SCHEMA_PG_CATALOG, "pg_parameter_acl", parameter_acl_columns, read_no_rows},
    {3350, SCHEMA_PG_CATALOG, "pg_partitioned_table", partitioned_table_columns, read_no_rows},
    {12090, SCHEMA_PG_CATALOG, "pg_prepared_xacts", prepared_xacts_columns, read_no_rows},
    {6104, SCHEMA_PG_CATALOG, "pg_publication", publication_columns, read_no_rows},
    {6237, SCHEMA_PG_CATALOG, "pg_publication_namespace", publication_namespace_columns,
     read_no_rows},
    {6106, SCHEMA_PG_CATALOG, "pg_publication_rel", publication_rel_columns, read_no_rows},
    {12068, SCHEMA_PG_CATALOG, "pg_publication_tables", publication_tables_columns, read_no_rows},
    {3541, SCHEMA_PG_CATALOG, "pg_range", range_columns, read_no_rows},
    {12023, SCHEMA_PG_CATALOG, "pg_rules", rules_columns, read_no_rows},
    {3596, SCHEMA_PG_CATALOG, "pg_seclabel", seclabel_columns, read_no_rows},
    {12099, SCHEMA_PG_CATALOG, "pg_seclabels", seclabels_columns, read_no_rows},
    {3592, SCHEMA_PG_CATALOG, "pg_shseclabel", shseclabel_columns, read_no_rows},
    {3381, SCHEMA_PG_CATALOG, "pg_statistic_ext", statistic_ext_columns, read_no_rows},
    {6100, SCHEMA_PG_CATALOG, "pg_subscription", subscription_columns, read_no_rows},
    {6102, SCHEMA_PG_CATALOG, "pg_subscription_rel", subscription_rel_columns, read_no_rows},
    {3576, SCHEMA_PG_CATALOG, "pg_transform", transform_columns, read_no_rows},
    {3602, SCHEMA_PG_CATALOG, "pg_ts_config", ts_config_columns, read_no_rows},
    {3603, SCHEMA_PG_CATALOG, "pg_ts_config_map", ts_config_map_columns, read_no_rows},
    {3600, SCHEMA_PG_CATALOG, "pg_ts_dict", ts_dict_columns, read_no_rows},
    {3601, SCHEMA_PG_CATALOG, "pg_ts_parser", ts_parser_columns, read_no_rows},
    {3764, SCHEMA_PG_CATALOG, "pg_ts_template", ts_template_columns, read_no_rows},
    {1418, SCHEMA_PG_CATALOG, "pg_user_mapping", user_mapping_columns, read_no_rows},
    {12327, SCHEMA_PG_CATALOG, "pg_user_mappings", user_mappings_columns, read_no_rows},
    {0},
};
