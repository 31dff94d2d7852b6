// The log's tables. A released step never changes: a new version is a new step at the end.
#pragma once

#include <array>
#include <cstdint>

namespace colla::server::log {

// What another server adds to a dead one's session is numbered from here, since a power cut may have
// taken items that a hub already has.
constexpr std::uint64_t epilogue = std::uint64_t{1} << 48;

// Kinds of item: 0 opening, 1 records, 2 inputs, 3 file, 4 close.
constexpr std::array<const char*, 1> migrations{R"(
CREATE TABLE items (
  position INTEGER PRIMARY KEY AUTOINCREMENT,
  session TEXT NOT NULL,
  seq INTEGER NOT NULL,
  kind INTEGER NOT NULL,
  owner TEXT NOT NULL,
  reach REAL NOT NULL,
  written REAL NOT NULL,
  part INTEGER NOT NULL,
  more INTEGER NOT NULL,
  head BLOB NOT NULL,
  data BLOB NOT NULL, -- empty for a file, whose bytes are kept once in files
  UNIQUE (session, seq)
);
CREATE INDEX items_by_owner ON items (owner, kind, seq);
CREATE INDEX items_by_file ON items (head) WHERE kind = 3;

CREATE TABLE files (
  digest BLOB NOT NULL,
  part INTEGER NOT NULL,
  more INTEGER NOT NULL,
  data BLOB NOT NULL,
  PRIMARY KEY (digest, part)
);
CREATE TRIGGER forget_file AFTER DELETE ON items
WHEN old.kind = 3 AND NOT EXISTS (SELECT 1 FROM items WHERE kind = 3 AND head = old.head)
BEGIN DELETE FROM files WHERE digest = old.head; END;

CREATE TABLE sessions (
  id TEXT PRIMARY KEY,
  local INTEGER NOT NULL, -- 0 in a hub's archive
  closed INTEGER NOT NULL DEFAULT 0,
  swept INTEGER NOT NULL DEFAULT 0 -- it has no inputs that its performances can do without
) WITHOUT ROWID;
CREATE INDEX sessions_unswept ON sessions (id) WHERE NOT swept;

CREATE TABLE performances (
  id TEXT PRIMARY KEY,
  session TEXT NOT NULL,
  server TEXT NOT NULL,
  score_name TEXT NOT NULL,
  started REAL NOT NULL,
  words TEXT NOT NULL, -- what a search looks in
  opening BLOB NOT NULL,
  progress BLOB NOT NULL DEFAULT x'',
  reach REAL NOT NULL DEFAULT 0, -- with seq, of the item that gave the progress
  seq INTEGER NOT NULL DEFAULT 0,
  running INTEGER NOT NULL DEFAULT 1,
  end_input INTEGER NOT NULL DEFAULT 0,
  trimmed REAL NOT NULL DEFAULT 0,
  declined INTEGER NOT NULL DEFAULT 0,
  deleted INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX performances_by_start ON performances (started, id);
CREATE INDEX performances_by_session ON performances (session);
CREATE INDEX performances_deleted ON performances (id) WHERE deleted;

CREATE TABLE log (identity TEXT NOT NULL, revision INTEGER NOT NULL);
INSERT INTO log VALUES (lower(hex(randomblob(8))), 0);
CREATE TRIGGER listed AFTER INSERT ON performances
BEGIN UPDATE log SET revision = revision + 1; END;
CREATE TRIGGER relisted AFTER UPDATE ON performances
WHEN old.running <> new.running OR old.deleted <> new.deleted
BEGIN UPDATE log SET revision = revision + 1; END;

-- The outbox: since is the last position from before the destination was attached.
CREATE TABLE destinations (
  name TEXT PRIMARY KEY,
  since INTEGER NOT NULL,
  acknowledged INTEGER NOT NULL
) WITHOUT ROWID;

-- The archive: the runs of seq that have come, which outlast their items.
CREATE TABLE received (
  session TEXT NOT NULL,
  first INTEGER NOT NULL,
  last INTEGER NOT NULL,
  PRIMARY KEY (session, first)
) WITHOUT ROWID;
)"};

}  // namespace colla::server::log
