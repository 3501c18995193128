"""A database's tables, as lines of text from its own catalogue."""

from sqlalchemy import create_engine

_TABLES = "FROM sqlite_master t JOIN"
_CATALOGUE = {
    "sqlite": {
        "column": f"""SELECT t.name, c.name, c.type, c."notnull", c.dflt_value, c.pk
            {_TABLES} pragma_table_info(t.name) c WHERE t.type = 'table'""",
        "index": f"""SELECT t.name, i.name, i."unique", i.partial, c.seqno, c.name, c."desc", c.coll
            {_TABLES} pragma_index_list(t.name) i JOIN pragma_index_xinfo(i.name) c WHERE t.type = 'table' AND c.key""",
        "reference": f"""SELECT t.name, k."from", k."table", k."to", k.on_delete
            {_TABLES} pragma_foreign_key_list(t.name) k WHERE t.type = 'table'""",
    },
    "postgresql": {
        "column": """SELECT table_name, column_name, data_type, character_maximum_length, collation_name, is_nullable,
            column_default FROM information_schema.columns WHERE table_schema = 'public'""",
        "index": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
        # PostgreSQL 18 lists NOT NULL among the constraints, with the type n. The columns above have that already.
        "constraint": """SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint
            WHERE connamespace = 'public'::regnamespace AND contype <> 'n'""",
    },
}


def engine_for(url):
    return create_engine(url.replace("postgresql://", "postgresql+psycopg://"))


def described(connection):
    """The order of a table's columns is left out, since a column that a later step adds comes last."""
    return sorted(
        " ".join([kind, *map(str, row)])
        for kind, query in _CATALOGUE[connection.dialect.name].items()
        for row in connection.exec_driver_sql(query)
    )
