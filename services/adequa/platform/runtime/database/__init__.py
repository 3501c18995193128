"""The SQL database that keeps what has ended, the stored cases, and who created or deleted what."""

from adequa.platform.runtime.database.connection import Connector
from adequa.platform.runtime.database.tables import AuditTable, CaseTable, RecordTable


class Database:
    """It connects at its first use. Every method raises DatabaseError where the database is at fault."""

    def __init__(self, url: str) -> None:
        self.connector = Connector(url)
        self.records = RecordTable(self.connector)
        self.cases = CaseTable(self.connector)
        self.audit = AuditTable(self.connector)

    def check(self) -> None:
        """Makes or upgrades the tables. Raises InputError if a later Adequa made them."""
        with self.connector.reading():
            pass
