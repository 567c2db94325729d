CREATE TABLE cases (
    id       BLOB PRIMARY KEY,
    signed   INTEGER NOT NULL,
    progress INTEGER NOT NULL DEFAULT 0, -- 1 once traced, 2 once notices were sent
    closed   INTEGER NOT NULL DEFAULT 0,
    sealed   BLOB NOT NULL
);

CREATE TABLE follow_ups (
    paper  BLOB NOT NULL REFERENCES cases ON DELETE CASCADE,
    person BLOB NOT NULL, -- a tag of the paper and the handle
    state  INTEGER NOT NULL,
    PRIMARY KEY (paper, person)
);

CREATE TABLE signups (
    tag    BLOB PRIMARY KEY, -- of the address
    token  BLOB NOT NULL UNIQUE, -- a tag of the secret that unsubscribes
    sealed BLOB NOT NULL
);

CREATE TABLE signup_handles (
    tag    BLOB NOT NULL,
    signup BLOB NOT NULL REFERENCES signups ON DELETE CASCADE,
    PRIMARY KEY (tag, signup)
);
CREATE INDEX signup_handles_by_signup ON signup_handles (signup);

-- Codes that have been sent. Rows outlive their use by a day, since they also count what an inbox was sent.
CREATE TABLE confirmations (
    tag      BLOB PRIMARY KEY, -- of the ticket
    inbox    BLOB NOT NULL,
    sent     INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    sealed   BLOB
);
CREATE INDEX confirmations_by_inbox ON confirmations (inbox);

CREATE TABLE spent_proofs (
    tag     BLOB PRIMARY KEY,
    expires INTEGER NOT NULL
);

CREATE TABLE outbox (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    signup   BLOB REFERENCES signups ON DELETE CASCADE,
    state    TEXT NOT NULL DEFAULT 'waiting', -- or sent, or failed
    queued   INTEGER NOT NULL,
    due      INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    trouble  TEXT,
    sealed   BLOB -- until it is sent
);
CREATE INDEX outbox_by_state ON outbox (state, due);
CREATE INDEX outbox_by_signup ON outbox (signup);

CREATE TABLE told (
    paper   BLOB NOT NULL REFERENCES cases ON DELETE CASCADE,
    address BLOB NOT NULL, -- a tag of the paper and the address
    message INTEGER NOT NULL,
    PRIMARY KEY (paper, address)
);
