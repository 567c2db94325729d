-- The one store that this database belongs to.
CREATE TABLE enrolment (
    one  SMALLINT PRIMARY KEY,
    code TEXT NOT NULL
);

-- cQuest's journeys and rosters: chunks of one size, found by token.
CREATE TABLE chunks (
    edition BIGINT NOT NULL,
    kind    SMALLINT NOT NULL,
    token   BLOB NOT NULL,
    chunk   BLOB NOT NULL,
    PRIMARY KEY (edition, kind, token)
) WITHOUT ROWID;

-- Everything that is read whole or scanned, as sealed bytes or as shares of them.
CREATE TABLE pages (
    edition BIGINT NOT NULL,
    kind    SMALLINT NOT NULL,
    number  INTEGER NOT NULL,
    bytes   BLOB NOT NULL,
    PRIMARY KEY (edition, kind, number)
);
