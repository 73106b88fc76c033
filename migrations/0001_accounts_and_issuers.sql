-- Times are Unix milliseconds throughout. A column named for a hash holds SHA-256.

-- Compared byte by byte whatever the database's locale, so that ids sort by age.
CREATE DOMAIN identifier AS text COLLATE "C";

-- Encrypted under MUSTER_SECRET. Rotating the secret finds every column of this type.
CREATE DOMAIN sealed AS bytea;

CREATE TABLE installation (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  -- Opens only under the right MUSTER_SECRET.
  secret_check sealed NOT NULL
);

CREATE TABLE accounts (
  id identifier PRIMARY KEY,
  created_at bigint NOT NULL
);

CREATE TABLE issuers (
  id identifier PRIMARY KEY,
  account_id identifier NOT NULL REFERENCES accounts,
  name text NOT NULL,
  settings jsonb NOT NULL,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  deleted_at bigint,
  UNIQUE (account_id, id)
);

CREATE TABLE signing_keys (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  kid text NOT NULL,
  alg text NOT NULL,
  private_jwk sealed NOT NULL,
  -- A key is published from when it is made, signs from this time, and is withdrawn at retires_at.
  signs_from bigint NOT NULL,
  retires_at bigint,
  created_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, kid)
);

-- The first successful answer to a POST, kept for a day.
CREATE TABLE idempotency_keys (
  -- Of the caller and the key together.
  hash bytea PRIMARY KEY,
  response sealed NOT NULL,
  expires_at bigint NOT NULL
);
CREATE INDEX ON idempotency_keys (expires_at);

-- Mail and back-channel logouts that are waiting to be sent.
CREATE TABLE outbox (
  id uuid PRIMARY KEY,
  kind text NOT NULL,
  message sealed NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  created_at bigint NOT NULL,
  next_attempt_at bigint NOT NULL
);
CREATE INDEX ON outbox (kind, next_attempt_at);
