CREATE TABLE IF NOT EXISTS enrolment (
    one  SMALLINT PRIMARY KEY,
    code VARCHAR(64) NOT NULL
);

CREATE TABLE IF NOT EXISTS chunks (
    edition BIGINT NOT NULL,
    kind    SMALLINT NOT NULL,
    token   BINARY(16) NOT NULL,
    chunk   VARBINARY(1024) NOT NULL,
    PRIMARY KEY (edition, kind, token)
);

CREATE TABLE IF NOT EXISTS pages (
    edition BIGINT NOT NULL,
    kind    SMALLINT NOT NULL,
    number  INTEGER NOT NULL,
    bytes   MEDIUMBLOB NOT NULL,
    PRIMARY KEY (edition, kind, number)
);
