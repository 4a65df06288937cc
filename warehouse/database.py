"""Opens the warehouse: one writer at a time, migrations, and the snapshot that everyone else reads."""

import logging
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from warehouse.errors import EventriskError, InputError

if TYPE_CHECKING:
    import filelock
    import pandas as pd

log = logging.getLogger("eventrisk")

Connection = duckdb.DuckDBPyConnection
Config = dict[str, Any]

MIGRATIONS = sorted(Path(__file__).with_name("migrations").glob("*.sql"))
OLD_READERS: Config = {"storage_compatibility_version": "v1.0.0"}  # So that BI tools on DuckDB 1.x can open it.
SEALED: Config = {"enable_external_access": False, "temp_directory": "", "lock_configuration": True}
READING_STATEMENTS = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


class Warehouse:
    def __init__(self, home: Path, wait_seconds: float = 60) -> None:
        self.home, self.wait_seconds = home, wait_seconds
        self.record, self.snapshot = home / "warehouse.duckdb", home / "scores.duckdb"
        self._unpublished = home / ".unpublished"  # Exists while the snapshot is behind the record.
        self._open: Connection | None = None  # Kept while locked, since opening costs more than most queries.

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keeps other writers out, for as many transactions as it spans. At its end the snapshot is replaced."""
        with self._faults():
            self.home.mkdir(parents=True, exist_ok=True)
            try:
                self._lock.acquire(timeout=self.wait_seconds)
            except TimeoutError:
                raise EventriskError(
                    f"Another eventrisk command is writing to {self.record}, and was still at it after"
                    f" {self.wait_seconds:g} s. Try again when it has finished."
                ) from None
        try:
            if self._lock.lock_counter == 1:
                with self._faults():
                    self._migrate()
            yield
        finally:
            try:
                if self._lock.lock_counter == 1:
                    self._close()
                    if problem := self.publish():
                        log.warning("%s", problem)
            finally:
                self._lock.release()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction."""
        with self.locked(), self._faults(), self._cursor() as db:
            db.begin()
            yield db
            self._unpublished.touch()
            db.commit()
            db.execute("CHECKPOINT")

    def publish(self) -> str | None:
        """Inside `locked`, brings the snapshot up to date. Says why if it cannot, since the record is safe anyway."""
        if not self._unpublished.exists() or not self.record.exists():
            return None
        try:
            self._close()
            if _log_of(self.record).exists():
                with self._connect() as db:
                    db.execute("CHECKPOINT")
            self._copy_to(self.snapshot)
            self._unpublished.unlink()
        except (OSError, duckdb.Error, EventriskError) as error:
            cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
            return (
                f"{self.snapshot} could not be replaced ({cause}), so tools that read it see older results."
                " Close any program that holds it open, and check the disk's free space."
            )
        return None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """The snapshot, which can neither be changed nor reach other files.

        Inside `locked`, or if the snapshot is out of date, the record.
        """
        with self._faults():
            if "_lock" in vars(self) and self._lock.is_locked:
                with self._cursor() as db:
                    yield db
                return
            if not self.record.exists() and not self.snapshot.exists():
                log.warning("There is no warehouse in %s yet. Start with `eventrisk events import FILE`.", self.home)
                with duckdb.connect(config=SEALED) as db:
                    _apply_migrations(db, 0)
                    yield db
                return
            if self.snapshot.is_file() and not self._is_left_behind():
                with duckdb.connect(self.snapshot, read_only=True, config=SEALED) as db:
                    if self._version(db) == len(MIGRATIONS):
                        yield db
                        return
            with self.locked():
                self._unpublished.touch()
                with duckdb.connect(self.record, read_only=True, config=SEALED) as db:
                    yield db

    @contextmanager
    def query(self, sql: str) -> Iterator[Connection]:
        """Runs a user's SQL on the snapshot, and gives the connection to fetch from."""
        with self.reading() as db:
            try:
                statements = db.extract_statements(sql)
                if not statements or any(s.type not in READING_STATEMENTS for s in statements):
                    raise InputError("Only queries can run here, since the scores are read-only. Give a SELECT.")
                yield db.execute(sql)
            except duckdb.Error as error:
                raise InputError(f"The query failed. {error}") from None

    @cached_property
    def _lock(self) -> "filelock.BaseFileLock":
        import filelock

        return filelock.FileLock(self.home / "warehouse.lock", thread_local=False)

    def _is_left_behind(self) -> bool:
        """Whether the snapshot is old, and no writer is about to replace it."""
        if self._unpublished.exists() and self.record.exists():
            with suppress(OSError), self._lock.acquire(timeout=0):
                return True
        return False

    def _migrate(self) -> None:
        """Works on a copy, so that the record is never half made or half migrated."""
        version = 0
        if self.record.exists():
            with self._connect(read_only=True) as db:
                version = self._version(db)
        elif self.snapshot.exists():
            raise EventriskError(
                f"{self.record} is missing. Copy {self.snapshot.name} to that name to restore it,"
                " or remove both to start again."
            )
        if version == len(MIGRATIONS):
            return
        draft = self.home / "migrating.duckdb"
        for leftover in (draft, _log_of(draft)):
            leftover.unlink(missing_ok=True)
        if version:
            with self._connect() as db:
                db.execute("CHECKPOINT")
            self._copy_to(self.home / f"warehouse-version-{version}-backup.duckdb")
            self._copy_to(draft)
        with duckdb.connect(draft, config=OLD_READERS) as db:
            _apply_migrations(db, version)
            db.execute("CHECKPOINT")
        _log_of(self.record).unlink(missing_ok=True)
        self._unpublished.touch()
        draft.replace(self.record)

    def _version(self, db: Connection) -> int:
        try:
            [(version,)] = db.execute("SELECT max(version) FROM store.migrations").fetchall()
        except duckdb.CatalogException:
            raise EventriskError(f"{self.record} is not an eventrisk warehouse. Choose another --home.") from None
        if version > len(MIGRATIONS):
            raise EventriskError(
                f"{self.record} has format {version}, from a newer eventrisk; this one knows format"
                f" {len(MIGRATIONS)}. It was left untouched. Upgrade eventrisk."
            )
        return int(version)

    def _cursor(self) -> Connection:
        self._open = self._open or self._connect()
        return self._open.cursor()

    def _close(self) -> None:
        if closing := self._open:
            self._open = None
            closing.close()

    def _connect(self, read_only: bool = False) -> Connection:
        deadline = time.monotonic() + self.wait_seconds
        while True:
            try:
                return duckdb.connect(self.record, read_only=read_only, config=OLD_READERS)
            except duckdb.IOException as error:
                if "lock" not in str(error).lower().split() and "another process" not in str(error):
                    raise
                if time.monotonic() > deadline:
                    raise EventriskError(
                        f"Another program holds {self.record} locked, and still did after {self.wait_seconds:g} s."
                        f" Close it, and point it at {self.snapshot.name}, which blocks nothing."
                    ) from None
                time.sleep(0.2)

    def _copy_to(self, target: Path) -> None:
        """The record must be closed and checkpointed. A stale log beside the target would be replayed into it."""
        with replacing(target) as partial:
            shutil.copyfile(self.record, partial)
            _log_of(target).unlink(missing_ok=True)

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except (OSError, duckdb.OperationalError, duckdb.FatalException) as error:
            if isinstance(error, BrokenPipeError):
                raise
            raise EventriskError(
                f"The warehouse in {self.home} could not be read or written ({str(error).splitlines()[0]})."
                " What was stored before is kept. Check the disk's free space and the folder's permissions."
            ) from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to, which replaces `target` only once it is whole and on disk."""
    partial = target.with_name(f".{target.name}.partial")
    try:
        yield partial
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def insert(db: Connection, table: str, rows: "pd.DataFrame", replacing_keys: tuple[str, ...] = ()) -> None:
    """Adds rows by column name, in place of any stored ones with the same keys."""
    if rows.empty:
        return
    db.register("incoming", rows)
    if replacing_keys:
        same = " AND ".join(f"old.{key} = incoming.{key}" for key in replacing_keys)
        db.execute(f"DELETE FROM store.{table} old USING incoming WHERE {same}")
    db.execute(f"INSERT INTO store.{table} BY NAME FROM incoming")
    db.unregister("incoming")


def records(db: Connection, sql: str, *values: object) -> list[dict[str, Any]]:
    result = db.execute(sql, values)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def _apply_migrations(db: Connection, version: int) -> None:
    from warehouse.views import create_views

    db.begin()
    for number, migration in enumerate(MIGRATIONS[version:], version + 1):
        db.execute(migration.read_text(encoding="utf-8"))
        db.execute("INSERT INTO store.migrations VALUES (?, ?)", [number, now()])
    create_views(db)
    db.commit()


def _log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")
