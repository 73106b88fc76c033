-- Times are Unix milliseconds throughout. Columns of type bytea hold a SHA-256 hash or a sealed value.

-- Compared byte by byte whatever the database's locale, so that ids sort by age.
CREATE DOMAIN identifier AS text COLLATE "C";

CREATE TABLE installation (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  -- Opens only under the right MUSTER_SECRET.
  secret_check bytea NOT NULL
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
  private_jwk bytea NOT NULL,
  created_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, kid)
);

-- The first successful answer to a POST, kept for a day.
CREATE TABLE idempotency_keys (
  -- Of the caller and the key together.
  hash bytea PRIMARY KEY,
  fingerprint text NOT NULL,
  response bytea NOT NULL,
  expires_at bigint NOT NULL
);
CREATE INDEX ON idempotency_keys (expires_at);

CREATE TABLE mail_outbox (
  id uuid PRIMARY KEY,
  message bytea NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  created_at bigint NOT NULL,
  next_attempt_at bigint NOT NULL
);
CREATE INDEX ON mail_outbox (next_attempt_at);
