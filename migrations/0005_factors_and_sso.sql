CREATE TABLE factors (
  issuer_id identifier NOT NULL,
  user_id identifier NOT NULL,
  id identifier NOT NULL,
  type text NOT NULL CHECK (type IN ('totp', 'passkey')),
  seed sealed,
  credential_id text,
  public_key bytea,
  -- The last time step used, or a passkey's signature count. It only rises, which is what stops a replay.
  counter bigint NOT NULL,
  -- Added on the word of a customer's provider alone. It is removed if its user becomes an operator.
  by_provider boolean NOT NULL,
  created_at bigint NOT NULL,
  used_at bigint,
  PRIMARY KEY (issuer_id, user_id, id),
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE UNIQUE INDEX factors_credential ON factors (issuer_id, credential_id);

CREATE TABLE recovery_codes (
  issuer_id identifier NOT NULL,
  user_id identifier NOT NULL,
  hash bytea NOT NULL,
  PRIMARY KEY (issuer_id, user_id, hash),
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);

-- Values that may be accepted once, such as a passkey challenge. The insert is the check.
CREATE TABLE spent_values (
  hash bytea PRIMARY KEY,
  expires_at bigint NOT NULL
);
CREATE INDEX ON spent_values (expires_at);

-- The verified ones among the domains in organizations.sso, so that each has one holder and can be looked up.
CREATE TABLE sso_domains (
  issuer_id identifier NOT NULL,
  domain text NOT NULL,
  org_id identifier NOT NULL,
  PRIMARY KEY (issuer_id, domain),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE INDEX ON sso_domains (org_id);

-- Who a provider's subject is here. The connection's key changes with its provider, and old links then match nothing.
CREATE TABLE sso_links (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  connection_key text NOT NULL,
  subject text NOT NULL,
  user_id identifier NOT NULL,
  PRIMARY KEY (issuer_id, org_id, connection_key, subject),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX ON sso_links (user_id);

-- A browser that has been sent to a provider and is not yet back.
CREATE TABLE sso_attempts (
  state_hash bytea PRIMARY KEY,
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  attempt sealed NOT NULL,
  expires_at bigint NOT NULL
);
CREATE INDEX ON sso_attempts (expires_at);
