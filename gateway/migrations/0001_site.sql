-- Every column called `sealed` is under AES-GCM, and every `tag` is a keyed digest.

CREATE TABLE site (
    id     BLOB NOT NULL,
    secret BLOB NOT NULL -- wrapped by the master key
);

CREATE TABLE settings (
    name     TEXT PRIMARY KEY,
    revision INTEGER NOT NULL,
    sealed   BLOB NOT NULL
);

-- The manifest.
CREATE TABLE days (
    date         TEXT PRIMARY KEY,
    counts_key   BLOB NOT NULL, -- wrapped by the master key
    personal_key BLOB,          -- the same, until retention deletes it
    dirty        INTEGER NOT NULL DEFAULT 0,
    edition      INTEGER,
    sealed       BLOB
);

-- Every edition that a store may hold. One that is neither current nor retired was never finished.
CREATE TABLE editions (
    id      INTEGER PRIMARY KEY,
    retired INTEGER
);

CREATE TABLE ledgers (
    edition INTEGER NOT NULL,
    part    INTEGER NOT NULL,
    shard   INTEGER NOT NULL,
    sealed  BLOB NOT NULL,
    PRIMARY KEY (edition, part, shard)
);

CREATE TABLE inbox (
    id     INTEGER PRIMARY KEY AUTOINCREMENT,
    date   TEXT NOT NULL,
    sealed BLOB NOT NULL
);
CREATE INDEX inbox_by_date ON inbox (date);

-- The batches of an import that has not yet read all of its files.
CREATE TABLE staged (
    batch INTEGER PRIMARY KEY
);

CREATE TABLE accounts (
    name     TEXT PRIMARY KEY,
    roles    TEXT NOT NULL,
    password TEXT -- Argon2id
);

CREATE TABLE sessions (
    tag     BLOB PRIMARY KEY,
    account TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    expires INTEGER NOT NULL
);

-- One with no account is for a site's first admin.
CREATE TABLE invitations (
    tag     BLOB PRIMARY KEY,
    account TEXT REFERENCES accounts ON DELETE CASCADE,
    expires INTEGER NOT NULL
);

CREATE TABLE publishers (
    key     BLOB PRIMARY KEY,
    name    TEXT NOT NULL,
    trusted INTEGER NOT NULL
);

CREATE TABLE withdrawals (
    publisher BLOB NOT NULL,
    paper     BLOB NOT NULL,
    PRIMARY KEY (publisher, paper)
);

CREATE TABLE audit (
    number INTEGER PRIMARY KEY,
    sealed BLOB NOT NULL,
    link   BLOB NOT NULL
);
