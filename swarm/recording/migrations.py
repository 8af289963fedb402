"""Brings what earlier formats stored into today's form. Reading leaves a file as it is; appending upgrades it.

Format 1 had no column `carries` in `messages`, and its snapshots held no state of exchanges. Formats 1 and 2 had no
tables `variants` and `proposals`; what format 3 adds to snapshots has defaults where it is restored.
"""

import sqlite3

from agents.messages import QUEEN, RUNNER, Snapshot
from agents.saving import TAG
from swarm.recording.format import SINCE_3, VERSION
from transport.actor import State

_CARRIES_IN_1 = "CASE kind WHEN 'TrailShared' THEN 'trail' WHEN 'TourShared' THEN 'tour' END"


def version_of(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def carries_column(version: int) -> str:
    """SQL for what the link of a row of `messages` carries."""
    return _CARRIES_IN_1 if version == 1 else "carries"


def message_columns(version: int) -> str:
    """SQL for all of today's columns of `messages`."""
    return f"cycle, receiver, sender, kind, sent, weight, bytes, waited, {carries_column(version)} AS carries"


def upgrade_tables(database: sqlite3.Connection) -> None:
    """Call it inside a transaction. Snapshots stay as they are, since `upgrade_snapshot` knows them by their keys."""
    if version_of(database) == 1:
        database.execute("ALTER TABLE messages ADD COLUMN carries TEXT")
        database.execute(f"UPDATE messages SET carries = {_CARRIES_IN_1}")
    if version_of(database) < 3:
        for table, columns in SINCE_3.items():
            database.execute(f"CREATE TABLE {table} {columns}")
        database.execute(f"PRAGMA user_version = {VERSION}")


def upgrade_snapshot(snapshot: Snapshot) -> Snapshot:
    old = [name for name, state in snapshot.items() if name not in (RUNNER, QUEEN) and "inbox" in state]
    return snapshot | {name: _upgrade_colony(snapshot[name], snapshot[RUNNER]["bests"][name]["cycle"]) for name in old}


def _upgrade_colony(state: State, found_at: int) -> State:
    kept = {key: value for key, value in state.items() if key != "inbox"}
    return kept | {
        "found_at": found_at,
        "harvest": None,
        "exchanges": [{} for _ in state["links"]],
        "in_force": [*map(_upgrade_message, state["inbox"]["trails"])],
        "lagging": [*map(_upgrade_message, state["inbox"]["lagging"])],
    }


def _upgrade_message(fields: State) -> State:
    kind, carries = ("TrailShared", "trail") if "trail" in fields else ("TourShared", "tour")
    return {TAG: "message", "kind": kind, "items": fields | {"header": [fields["colony"], carries, fields["cycle"]]}}
