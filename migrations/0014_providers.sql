-- The key with which a connection signs its SAML requests and decrypts assertions. It is made when first needed.
CREATE TABLE saml_keys (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  private_key sealed NOT NULL,
  certificate text NOT NULL,
  PRIMARY KEY (issuer_id, org_id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);

-- When to look at a SAML connection's metadata and certificates again, and what its owners have been told.
CREATE TABLE saml_watches (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  due_at bigint NOT NULL,
  read_at bigint NOT NULL,
  -- The last time that a sign-in asked for the metadata, and how long others may wait for that reading.
  asked_at bigint NOT NULL DEFAULT 0,
  reading_until bigint NOT NULL DEFAULT 0,
  failing_since bigint,
  failure text,
  failure_told_at bigint,
  -- The expiry, and how many days ahead of it, that was last warned of.
  expiry_told text,
  PRIMARY KEY (issuer_id, org_id),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE INDEX ON saml_watches (due_at);

INSERT INTO saml_watches (issuer_id, org_id, due_at, read_at)
SELECT issuer_id, id, 0, 0 FROM organizations WHERE sso->>'type' = 'saml';

-- An organization's latest failed sign-ins and directory requests. One that repeats is counted.
CREATE TABLE provider_failures (
  issuer_id identifier NOT NULL,
  org_id identifier NOT NULL,
  source text NOT NULL,
  digest text NOT NULL,
  -- Who was signing in, or the directory's request.
  about text,
  cause text NOT NULL,
  times integer NOT NULL,
  failed_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, org_id, source, digest),
  FOREIGN KEY (issuer_id, org_id) REFERENCES organizations ON DELETE CASCADE
);
CREATE INDEX ON provider_failures (failed_at);
