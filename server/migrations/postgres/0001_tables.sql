CREATE TABLE IF NOT EXISTS enrolment (
    one  SMALLINT PRIMARY KEY,
    code TEXT NOT NULL
);

CREATE TABLE IF NOT EXISTS chunks (
    edition BIGINT NOT NULL,
    kind    SMALLINT NOT NULL,
    token   BYTEA NOT NULL,
    chunk   BYTEA NOT NULL,
    PRIMARY KEY (edition, kind, token)
);

CREATE TABLE IF NOT EXISTS pages (
    edition BIGINT NOT NULL,
    kind    SMALLINT NOT NULL,
    number  INTEGER NOT NULL,
    bytes   BYTEA NOT NULL,
    PRIMARY KEY (edition, kind, number)
);
