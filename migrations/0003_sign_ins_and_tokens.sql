-- What oidc-provider hands over is kept as json, not jsonb, which would refuse a NUL in a client's state or nonce.

-- A browser's sign-in. Its id is the tokens' sid.
CREATE TABLE sessions (
  issuer_id identifier NOT NULL,
  id identifier NOT NULL,
  user_id identifier NOT NULL,
  -- The issuer URL's custom domain; empty at Muster's own address.
  domain text NOT NULL,
  cookie_hash bytea NOT NULL UNIQUE,
  methods text[] NOT NULL,
  authenticated_at bigint NOT NULL,
  ip text,
  user_agent text,
  -- The clients that it has authorized, which are told when it ends.
  client_ids text[] NOT NULL DEFAULT '{}',
  -- What oidc-provider keeps between showing the logout or device form and receiving it.
  form_state json,
  active_org_id identifier,
  created_at bigint NOT NULL,
  updated_at bigint NOT NULL,
  expires_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, id),
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX ON sessions (issuer_id, user_id, id);
CREATE INDEX ON sessions (expires_at);

-- Counted by address whether or not it has an account, so that a lockout tells nothing.
CREATE TABLE sign_in_failures (
  key text PRIMARY KEY,
  failures integer NOT NULL,
  expires_at bigint NOT NULL
);
CREATE INDEX ON sign_in_failures (expires_at);

-- Links that are mailed or printed. A used one stays until it expires, so that a second visit can say so.
CREATE TABLE links (
  hash bytea PRIMARY KEY,
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  domain text NOT NULL,
  purpose text NOT NULL,
  -- A link proves this address, so it is of no use to an account that has since changed to another.
  email text NOT NULL,
  user_id identifier,
  -- Where to go on to, sealed.
  flow text,
  created_at bigint NOT NULL,
  expires_at bigint NOT NULL,
  used_at bigint,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX ON links (issuer_id, email);
CREATE INDEX ON links (user_id);
CREATE INDEX ON links (expires_at);

CREATE TABLE consents (
  issuer_id identifier NOT NULL,
  user_id identifier NOT NULL,
  client_id identifier NOT NULL,
  scopes text[] NOT NULL,
  resources text[] NOT NULL,
  PRIMARY KEY (issuer_id, user_id, client_id),
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, client_id) REFERENCES clients ON DELETE CASCADE
);

-- One authorization, and the family of tokens that descends from it. Deleting the row revokes them all.
CREATE TABLE grants (
  id uuid PRIMARY KEY,
  issuer_id identifier NOT NULL,
  domain text NOT NULL,
  client_id identifier NOT NULL,
  user_id identifier NOT NULL,
  -- No foreign keys: an offline family outlives its sign-in, and a pin must outlive its organization or it would widen.
  session_id identifier NOT NULL,
  org_id identifier,
  active_org_id identifier,
  -- How the user had signed in when this was authorized.
  methods text[] NOT NULL,
  offline boolean NOT NULL,
  -- A family that was bought with an access token ends no later than the one that paid, and is revoked with it.
  parent_id uuid REFERENCES grants ON DELETE CASCADE DEFERRABLE,
  ends_at bigint,
  -- The DPoP key that a public client's refresh tokens are bound to.
  dpop_jkt text,
  -- The scopes and resources granted, and the request that every token of the family repeats.
  granted json NOT NULL,
  request json NOT NULL,
  expires_at bigint NOT NULL,
  FOREIGN KEY (issuer_id, user_id) REFERENCES users ON DELETE CASCADE,
  FOREIGN KEY (issuer_id, client_id) REFERENCES clients ON DELETE CASCADE
);
CREATE INDEX ON grants (issuer_id, user_id, session_id);
CREATE INDEX ON grants (issuer_id, client_id);
CREATE INDEX ON grants (parent_id) WHERE parent_id IS NOT NULL;
CREATE INDEX ON grants (expires_at);

-- The two token tables are written at every issuance, so they have no foreign keys and few indexes.
-- A row counts only when joined to its grant or client, and is swept once it expires.

-- Codes, device codes and refresh tokens. A spent one stays until it expires, so that a replay is recognised.
CREATE TABLE single_use_tokens (
  hash bytea PRIMARY KEY,
  grant_id uuid NOT NULL,
  created_at bigint NOT NULL,
  expires_at bigint NOT NULL,
  consumed_at bigint
);
CREATE INDEX ON single_use_tokens (expires_at);

-- The hash is of the whole JWT, which then speaks for itself.
CREATE TABLE access_tokens (
  jti uuid PRIMARY KEY,
  grant_id uuid,
  expires_at bigint NOT NULL,
  hash bytea NOT NULL
);
CREATE INDEX ON access_tokens (expires_at);

-- The rest of oidc-provider's short-lived state, such as authorization requests under way.
CREATE TABLE oidc_records (
  issuer_id identifier NOT NULL REFERENCES issuers ON DELETE CASCADE,
  -- Of the domain, the kind and the id together.
  hash bytea NOT NULL,
  payload json NOT NULL,
  consumed_at bigint,
  expires_at bigint NOT NULL,
  PRIMARY KEY (issuer_id, hash)
);
CREATE INDEX ON oidc_records (expires_at);
